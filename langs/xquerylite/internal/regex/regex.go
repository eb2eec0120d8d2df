// Package regex runs the regular expressions of XPath. A pattern is translated
// for Go's linear-time engine, and for a backtracking one with a time limit
// only where that engine cannot express it. Start at Cache.Compile.
//
// A pattern and flags come in, and a Regex goes out. Start with Regex, and then translate.go.
package regex

import (
	"cmp"
	"context"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/dlclark/regexp2/v2"

	"xmledge/langs/xquerylite/internal/xdm"
)

const (
	cacheSize = 256
	// longPattern is the length from which compiling may take a noticeable time.
	longPattern = 256
	// usesBeforeAutomaton spares a pattern that is seldom used the making of one.
	usesBeforeAutomaton = 16
)

// A Regex is a compiled pattern with its flags, for one goroutine.
type Regex struct {
	ctx          context.Context // ends a long search
	pattern      string
	linear       *regexp.Regexp
	backtracking *regexp2.Regexp // if linear is nil
	longInput    int             // the length from which linear may take a noticeable time
	matchesEmpty bool
	literals     Literals
	run          *run       // if the pattern is one
	automaton    *automaton // once it has been used often
	uses         int
	// afterOne matches any character and then the pattern, as its first group.
	// It is set if the pattern has a ^, which must see what came before.
	afterOne *regexp.Regexp
}

// A Match holds the start and end, in bytes, of a match and then of each
// group. Those of a group that took no part are -1.
type Match []int

// Groups returns the number of capturing groups.
func (m Match) Groups() int { return len(m)/2 - 1 }

// Group returns the text of group n, where 0 is the whole match.
func (m Match) Group(input string, n int) string {
	if n > m.Groups() || m[2*n] < 0 {
		return ""
	}
	return input[m[2*n]:m[2*n+1]]
}

// A Cache keeps compiled patterns for one goroutine. The zero Cache is empty.
type Cache struct {
	// Context, if not nil, stops compiling and matching, which then return its cause.
	Context context.Context

	compiled map[[2]string]*Regex
	lastKey  [2]string
	last     *Regex
}

// Compile returns the Regex for a pattern and flags.
func (c *Cache) Compile(pattern, flags string) (*Regex, error) {
	key := [2]string{pattern, flags}
	if c.last != nil && c.lastKey == key {
		return c.last, nil
	}
	// The pattern may be a part of a block's text, which must not be kept.
	pattern, flags = strings.Clone(pattern), strings.Clone(flags)
	key = [2]string{pattern, flags}
	if re, ok := c.compiled[key]; ok {
		c.lastKey, c.last = key, re
		return re, nil
	}
	re, err := c.compileAnew(pattern, flags)
	if err != nil {
		return nil, err
	}
	if c.compiled == nil || len(c.compiled) == cacheSize {
		c.compiled = map[[2]string]*Regex{}
	}
	c.compiled[key] = re
	return re, nil
}

func (c *Cache) compileAnew(pattern, flags string) (*Regex, error) {
	ctx := cmp.Or(c.Context, context.Background())
	if len(pattern) < longPattern {
		return compile(ctx, pattern, flags)
	}
	return inBackground(ctx, func() (*Regex, error) { return compile(ctx, pattern, flags) })
}

func compile(ctx context.Context, pattern, flags string) (*Regex, error) {
	t, err := translate(pattern, flags, false)
	if err != nil {
		return nil, err
	}
	re := &Regex{ctx: ctx, pattern: pattern}
	if !t.needsBacktracking {
		// This fails only on size: counts above 1000 are left to the other engine.
		re.linear, _ = regexp.Compile(t.out.String())
	}
	if re.linear != nil && t.looksBehind {
		if re.afterOne, err = regexp.Compile(`(?s:.)(` + t.out.String() + `)`); err != nil {
			re.linear = nil
		}
	}
	if re.linear != nil {
		parsed, _ := syntax.Parse(t.out.String(), syntax.Perl)
		re.literals, re.run = literalsOf(parsed), runOf(parsed)
		re.longInput = longSearch / stepsOf(parsed)
	} else {
		if t, err = translate(pattern, flags, true); err != nil {
			return nil, err
		}
		if re.backtracking, err = regexp2.Compile(t.out.String()); err != nil {
			return nil, xdm.Errorf("XPDY0130", "the pattern %s is past the size limit", xdm.Quote(pattern))
		}
	}
	re.matchesEmpty, err = re.Matches("")
	return re, err
}

// MatchesEmpty reports whether the pattern matches the empty string.
func (re *Regex) MatchesEmpty() bool { return re.matchesEmpty }

// Matches reports whether the pattern matches anywhere in input.
func (re *Regex) Matches(input string) (bool, error) {
	if re.linear == nil {
		return backtrack(re, func() (bool, error) { return re.backtracking.MatchString(input) })
	}
	if !re.literals.allow(input) {
		return false, nil
	}
	if re.uses++; re.uses == usesBeforeAutomaton {
		re.automaton = newAutomaton(re.linear.String())
	}
	if re.automaton != nil {
		if found, known := re.automaton.matches(re.ctx, input); known {
			return found, nil
		}
	}
	if len(input) <= re.longInput {
		return re.linear.MatchString(input), nil
	}
	found := re.linear.MatchReader(&stoppableReader{re.ctx, input})
	return found, context.Cause(re.ctx)
}

// Each visits the successive matches in input, until visit fails. The pattern
// must not match the empty string. A Match is valid only during its visit.
func (re *Regex) Each(input string, visit func(Match) error) error {
	if re.linear == nil {
		return re.eachByBacktracking(input, visit)
	}
	if re.run != nil {
		return re.run.each(input, visit)
	}
	for offset := 0; ; {
		match, err := re.next(input, offset)
		if match == nil || err != nil {
			return err
		}
		if err := visit(match); err != nil {
			return err
		}
		offset = match[1]
	}
}

// next returns the first match at or after an offset, or nil.
func (re *Regex) next(input string, offset int) (Match, error) {
	if re.afterOne == nil {
		prefix, _ := re.linear.LiteralPrefix()
		skipped := strings.Index(input[offset:], prefix)
		if skipped < 0 {
			return nil, nil
		}
		return re.find(re.linear, input, offset+skipped)
	}
	if offset == 0 {
		return re.find(re.linear, input, 0)
	}
	_, size := utf8.DecodeLastRuneInString(input[:offset])
	match, err := re.find(re.afterOne, input, offset-size)
	if match != nil {
		match = match[2:]
	}
	return match, err
}

// find searches the input from an offset, as if it began there.
func (re *Regex) find(engine *regexp.Regexp, input string, offset int) (match Match, err error) {
	if rest := input[offset:]; len(rest) <= re.longInput {
		match = engine.FindStringSubmatchIndex(rest)
	} else {
		match = engine.FindReaderSubmatchIndex(&stoppableReader{re.ctx, rest})
	}
	if re.ctx.Err() != nil {
		return nil, context.Cause(re.ctx)
	}
	for i := range match {
		if match[i] >= 0 {
			match[i] += offset
		}
	}
	return match, nil
}
