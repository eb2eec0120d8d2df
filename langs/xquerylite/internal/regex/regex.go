// Package regex runs the regular expressions of XPath. A pattern is translated
// for Go's linear-time engine, and for a backtracking one with a time limit
// only where that engine cannot express it.
//
// A pattern and flags come in, and a Regex goes out. Start with Regex, and then translate.go.
package regex

import (
	"regexp"
	"regexp/syntax"
	"time"
	"unicode/utf8"

	"github.com/dlclark/regexp2/v2"

	"xmledge/langs/xquerylite/internal/xdm"
)

const (
	// backtrackLimit bounds the search for one match by backtracking.
	backtrackLimit = 2 * time.Second
	cacheSize      = 256
	// usesBeforeAutomaton spares a pattern that is seldom used the making of one.
	usesBeforeAutomaton = 16
)

// A Regex is a compiled pattern with its flags, for one goroutine.
type Regex struct {
	pattern      string
	linear       *regexp.Regexp
	backtracking *regexp2.Regexp // if linear is nil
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
	if re, ok := c.compiled[key]; ok {
		c.lastKey, c.last = key, re
		return re, nil
	}
	re, err := compile(pattern, flags)
	if err != nil {
		return nil, err
	}
	if c.compiled == nil || len(c.compiled) == cacheSize {
		c.compiled = map[[2]string]*Regex{}
	}
	c.compiled[key] = re
	return re, nil
}

func compile(pattern, flags string) (*Regex, error) {
	t, err := translate(pattern, flags, false)
	if err != nil {
		return nil, err
	}
	re := &Regex{pattern: pattern}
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
	} else {
		if t, err = translate(pattern, flags, true); err != nil {
			return nil, err
		}
		if re.backtracking, err = regexp2.Compile(t.out.String()); err != nil {
			return nil, xdm.Errorf("XPDY0130", "the pattern %s is past the size limit", xdm.Quote(pattern))
		}
		re.backtracking.MatchTimeout = backtrackLimit
	}
	re.matchesEmpty, err = re.Matches("")
	return re, err
}

// MatchesEmpty reports whether the pattern matches the empty string.
func (re *Regex) MatchesEmpty() bool { return re.matchesEmpty }

// Matches reports whether the pattern matches anywhere in input.
func (re *Regex) Matches(input string) (bool, error) {
	if re.linear != nil {
		return re.literals.allow(input) && re.matchesInLinearTime(input), nil
	}
	found, err := re.backtracking.MatchString(input)
	return found, re.pastLimit(err)
}

func (re *Regex) matchesInLinearTime(input string) bool {
	if re.uses++; re.uses == usesBeforeAutomaton {
		re.automaton = newAutomaton(re.linear.String())
	}
	if re.automaton != nil {
		if found, known := re.automaton.matches(input); known {
			return found
		}
	}
	return re.linear.MatchString(input)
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
	for match := re.linear.FindStringSubmatchIndex(input); match != nil; match = re.next(input, match[1]) {
		if err := visit(match); err != nil {
			return err
		}
	}
	return nil
}

// next returns the first match at or after an offset above zero, or nil.
func (re *Regex) next(input string, offset int) (match Match) {
	if re.afterOne == nil {
		match = re.linear.FindStringSubmatchIndex(input[offset:])
	} else {
		_, size := utf8.DecodeLastRuneInString(input[:offset])
		offset -= size
		if match = re.afterOne.FindStringSubmatchIndex(input[offset:]); match != nil {
			match = match[2:]
		}
	}
	for i := range match {
		if match[i] >= 0 {
			match[i] += offset
		}
	}
	return match
}

func (re *Regex) eachByBacktracking(input string, visit func(Match) error) error {
	found, err := re.backtracking.FindStringMatch(input)
	for ; found != nil && err == nil; found, err = re.backtracking.FindNextMatch(found) {
		var match Match
		for _, group := range found.Groups() {
			if len(group.Captures) == 0 {
				match = append(match, -1, -1)
				continue
			}
			start, length := group.ByteRange()
			match = append(match, start, start+length)
		}
		if err := visit(match); err != nil {
			return err
		}
	}
	return re.pastLimit(err)
}

func (re *Regex) pastLimit(err error) error {
	if err == nil {
		return nil
	}
	return xdm.Errorf("XPDY0130", "the pattern %s backtracks past the limit of %s a match", xdm.Quote(re.pattern), backtrackLimit)
}
