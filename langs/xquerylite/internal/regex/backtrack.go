package regex

import (
	"context"
	"errors"
	"time"

	"github.com/dlclark/regexp2/v2"

	"xmledge/langs/xquerylite/internal/xdm"
)

const (
	// backtrackLimit bounds the search for one match by backtracking.
	backtrackLimit = 2 * time.Second
	// firstTry bounds it while the query cannot be stopped. Nearly every search ends within that.
	firstTry = 10 * time.Millisecond
)

// backtrack runs one search of the backtracking engine, which only its own time limit can stop.
// So a long search is begun again in the background, where a cancelled query can leave it.
func backtrack[T any](re *Regex, search func() (T, error)) (found T, err error) {
	if re.ctx.Err() != nil {
		return found, context.Cause(re.ctx) // A search that was left may still be using the engine.
	}
	re.backtracking.MatchTimeout = firstTry
	if found, err = search(); errors.Is(err, regexp2.ErrMatchTimeout) {
		re.backtracking.MatchTimeout = backtrackLimit
		found, err = inBackground(re.ctx, search)
	}
	switch {
	case errors.Is(err, regexp2.ErrMatchTimeout):
		err = xdm.Errorf("XPDY0130", "the pattern %s backtracks past the limit of %s a match", xdm.Quote(re.pattern), backtrackLimit)
	case errors.Is(err, regexp2.ErrBacktrackingStackLimit):
		err = xdm.Errorf("XPDY0130", "the pattern %s overflows the stack of places to backtrack to: "+
			"repeat a class such as [ab]* rather than a group, or match a shorter text", xdm.Quote(re.pattern))
	}
	return found, err
}

func (re *Regex) eachByBacktracking(input string, visit func(Match) error) error {
	found, err := backtrack(re, func() (*regexp2.Match, error) { return re.backtracking.FindStringMatch(input) })
	for found != nil && err == nil {
		previous := found
		if err = visit(offsetsOf(previous)); err == nil {
			found, err = backtrack(re, func() (*regexp2.Match, error) { return re.backtracking.FindNextMatch(previous) })
		}
	}
	return err
}

func offsetsOf(found *regexp2.Match) (match Match) {
	for _, group := range found.Groups() {
		if len(group.Captures) == 0 {
			match = append(match, -1, -1)
			continue
		}
		start, length := group.ByteRange()
		match = append(match, start, start+length)
	}
	return match
}
