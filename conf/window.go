package conf

import (
	"fmt"
	"strconv"
	"time"
)

// A Window bounds what each side of a join of streams keeps. It is written as a
// number of windows, "1000", or as a duration, "5m". The zero Window is no bound.
// A pointer to it is a command-line flag value.
type Window struct {
	Count int
	Age   time.Duration
}

const windowForm = `a number of windows such as 1000, or a duration such as "5m"`

// Set parses text into w.
func (w *Window) Set(text string) error {
	var age Duration
	if count, err := strconv.Atoi(text); err == nil && count > 0 {
		*w = Window{Count: count}
	} else if age.UnmarshalText([]byte(text)) == nil && age.Duration > 0 {
		*w = Window{Age: age.Duration}
	} else {
		return fmt.Errorf("got %q, want %s", text, windowForm)
	}
	return nil
}

// UnmarshalText parses text into w.
func (w *Window) UnmarshalText(text []byte) error { return w.Set(string(text)) }

// Type names the flag's value in help texts.
func (w *Window) Type() string { return "window" }

// String writes w as Set takes it, or "" for no bound.
func (w Window) String() string {
	switch {
	case w.Count > 0:
		return strconv.Itoa(w.Count)
	case w.Age > 0:
		return w.Age.String()
	}
	return ""
}
