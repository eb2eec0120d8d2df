package functions

import (
	"context"
	"strings"
	"testing"

	"xmledge/langs/xquerylite/internal/xdm"
)

// query is a Context with room for anything, which is cancelled if it has an error.
type query struct {
	Context
	err error
}

func (q query) Err() error      { return q.err }
func (query) Reserve(int) error { return nil }

func TestLongTextsGiveTheSameResultAndCanBeStopped(t *testing.T) {
	const times = longText / 3
	manyLetters := strings.Repeat("등대", 100) + "éaé"
	for _, c := range []struct {
		name, piece, want string
		rest              []string
	}{
		{"translate", "aébc", "XYc", []string{"aéab", "XYZ"}},
		{"translate", "aé대bc", "YXYbc", []string{manyLetters, strings.Repeat("XY", 101)}},
		{"upper-case", "straße ", "STRASSE ", nil},
		{"lower-case", "ΟΔΟΣ ", "οδος ", nil},
		{"lower-case", "ÉTÉ ", "été ", nil},
		{"normalize-unicode", "e\u0301. ", "é. ", nil},
		{"encode-for-uri", "é a", "%C3%A9%20a", nil},
	} {
		var args []xdm.Item
		for _, arg := range append([]string{strings.Repeat(c.piece, times)}, c.rest...) {
			args = append(args, xdm.Item{Atom: xdm.String(arg)})
		}
		function, _ := Lookup(Namespace, c.name, len(args))
		body := function.Scalar
		if got, err := body(query{}, args); err != nil || got.String() != strings.Repeat(c.want, times) {
			t.Errorf("%s: got %.30q, %v", c.name, got, err)
		}
		if _, err := body(query{err: context.Canceled}, args); err != context.Canceled {
			t.Errorf("%s when cancelled: got %v", c.name, err)
		}
	}
}
