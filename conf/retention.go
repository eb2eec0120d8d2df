package conf

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Retention says whether something is kept, and within which bounds. A bound of 0 is none.
// It is written true, false, or as bounds with commas between: "90d", 20, "90d, 2GB".
type Retention struct {
	On    bool
	Age   time.Duration
	Count int
	// Size bounds the whole store.
	Size Size
}

const retentionForm = `true, false, or bounds such as "90d" (an age), 20 (a count), "2GB" (the store's size) or "90d, 2GB"`

// UnmarshalText parses text into r.
func (r *Retention) UnmarshalText(text []byte) error {
	*r = Retention{On: string(text) != "false"}
	if !r.On || string(text) == "true" {
		return nil
	}
	for bound := range strings.SplitSeq(string(text), ",") {
		if !r.set(strings.TrimSpace(bound)) {
			return fmt.Errorf("got %q, want %s", text, retentionForm)
		}
	}
	return nil
}

// set takes a size only with its B, since "5m" is an age.
func (r *Retention) set(bound string) bool {
	if count, err := strconv.Atoi(bound); err == nil {
		r.Count = count
		return count > 0
	}
	if strings.HasSuffix(strings.ToUpper(bound), "B") {
		return r.Size.Set(bound) == nil && r.Size > 0
	}
	var age Duration
	err := age.UnmarshalText([]byte(bound))
	r.Age = age.Duration
	return err == nil && r.Age > 0
}

// Bounded reports whether r has any bound.
func (r Retention) Bounded() bool { return r.Age > 0 || r.Count > 0 || r.Size > 0 }

// Or returns r if it has bounds of its own or other is off, and else other.
func (r Retention) Or(other Retention) Retention {
	if r.Bounded() || !other.On {
		return r
	}
	return other
}
