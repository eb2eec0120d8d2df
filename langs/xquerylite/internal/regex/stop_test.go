package regex

import (
	"context"
	"errors"
	"strings"
	"testing"
)

// A fuse is a context that ends when it has been asked a number of times, or is waited for.
type fuse struct {
	context.Context
	cancel context.CancelCauseFunc
	left   int
}

var errBlown = errors.New("blown")

func (f *fuse) Err() error {
	if f.left--; f.left < 0 {
		f.cancel(errBlown)
	}
	return f.Context.Err()
}

func (f *fuse) Done() <-chan struct{} {
	f.cancel(errBlown)
	return f.Context.Done()
}

func TestALongSearchIsStopped(t *testing.T) {
	input := strings.Repeat("a", 10_000_000) + "!cb"
	for pattern, input := range map[string]string{`(a|aa){300}b`: input, `^[ab]*a{900}c`: input, `^(a+)+\1b`: input[len(input)-60:]} {
		for name, search := range map[string]func(*Regex) error{
			"Matches": func(re *Regex) error { _, err := re.Matches(input); return err },
			"Each":    func(re *Regex) error { return re.Each(input, func(Match) error { return nil }) },
		} {
			re, err := compile(t.Context(), pattern, "")
			if err != nil {
				t.Fatal(err)
			}
			ctx, cancel := context.WithCancelCause(t.Context())
			re.ctx = &fuse{ctx, cancel, 100}
			if err := search(re); err != errBlown {
				t.Errorf("%s of %s: got %v", name, pattern, err)
			}
		}
	}
}

func TestAFullStackIsNotCalledATimeLimit(t *testing.T) {
	re, err := compile(t.Context(), `^(a|bc)*\1$`, "")
	if err == nil {
		_, err = re.Matches(strings.Repeat("abc", 100_000))
	}
	if err == nil || !strings.Contains(err.Error(), "stack") {
		t.Errorf("got %v", err)
	}
}
