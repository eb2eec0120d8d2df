// Package pattern matches Lua 5.1 patterns. Unlike gopher-lua's matcher, it can be
// stopped while it backtracks, and its stack does not grow with the subject.
//
// A pattern and a subject come in, and Spans go out. Start with Compile.
package pattern

import (
	"errors"
	"fmt"
	"strings"
)

const (
	maxLength   = 10000 // also bounds the matcher's recursion
	maxCaptures = 32
)

type kind uint8

const (
	once     kind = iota // x
	optional             // x?
	longest              // x*
	shortest             // x-
	open                 // (
	shut                 // )
	position             // ()
	repeated             // %1
	balanced             // %bxy
	frontier             // %f[set]
	atEnd                // $
)

type step struct {
	kind        kind
	set         byteSet
	capture     int
	left, right byte
}

// Pattern is a compiled pattern. It is safe for concurrent use.
type Pattern struct {
	steps    []step
	captures int
	anchored bool
}

// Anchored reports whether the pattern starts with ^.
func (p *Pattern) Anchored() bool { return p.anchored }

type compiler struct {
	Pattern
	rest     string
	unclosed []int
}

// Compile reads a pattern.
func Compile(text string) (*Pattern, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("pattern is longer than %d bytes", maxLength)
	}
	c := new(compiler)
	c.rest, c.anchored = strings.CutPrefix(text, "^")
	for c.rest != "" {
		if err := c.next(); err != nil {
			return nil, fmt.Errorf("malformed pattern: %w", err)
		}
	}
	if len(c.unclosed) > 0 {
		return nil, errors.New("malformed pattern: missing ')'")
	}
	return &c.Pattern, nil
}

func (c *compiler) skip(prefix string) (found bool) {
	c.rest, found = strings.CutPrefix(c.rest, prefix)
	return found
}

func (c *compiler) add(steps ...step) error {
	c.steps = append(c.steps, steps...)
	return nil
}

func (c *compiler) next() error {
	switch {
	case c.skip("()"):
		return c.startCapture(position)
	case c.skip("("):
		c.unclosed = append(c.unclosed, c.captures)
		return c.startCapture(open)
	case c.skip(")"):
		return c.endCapture()
	case c.rest == "$" && c.skip("$"):
		return c.add(step{kind: atEnd})
	case c.skip("%b"):
		return c.balance()
	case c.skip("%f"):
		return c.frontier()
	case len(c.rest) > 1 && c.rest[0] == '%' && isDigit(c.rest[1]):
		return c.backReference()
	}
	return c.repetition()
}

func (c *compiler) startCapture(k kind) error {
	if c.captures++; c.captures > maxCaptures {
		return errors.New("too many captures")
	}
	return c.add(step{kind: k, capture: c.captures - 1})
}

func (c *compiler) endCapture() error {
	last := len(c.unclosed) - 1
	if last < 0 {
		return errors.New("')' closes nothing")
	}
	capture := c.unclosed[last]
	c.unclosed = c.unclosed[:last]
	return c.add(step{kind: shut, capture: capture})
}

func (c *compiler) balance() error {
	if len(c.rest) < 2 {
		return errors.New("%b needs two characters")
	}
	pair := step{kind: balanced, left: c.rest[0], right: c.rest[1]}
	c.rest = c.rest[2:]
	return c.add(pair)
}

func (c *compiler) frontier() error {
	if !c.skip("[") {
		return errors.New("missing '[' after %f")
	}
	set, err := c.bracketed()
	if err != nil {
		return err
	}
	return c.add(step{kind: frontier, set: set})
}

func (c *compiler) backReference() error {
	capture := int(c.rest[1]) - '1'
	valid := capture >= 0 && capture < c.captures
	for _, unclosed := range c.unclosed {
		valid = valid && unclosed != capture
	}
	if !valid {
		return fmt.Errorf("%s names no finished capture", c.rest[:2])
	}
	c.rest = c.rest[2:]
	return c.add(step{kind: repeated, capture: capture})
}

func (c *compiler) repetition() error {
	set, err := c.single()
	switch {
	case err != nil:
		return err
	case c.skip("?"):
		return c.add(step{kind: optional, set: set})
	case c.skip("*"):
		return c.add(step{kind: longest, set: set})
	case c.skip("+"):
		return c.add(step{kind: once, set: set}, step{kind: longest, set: set})
	case c.skip("-"):
		return c.add(step{kind: shortest, set: set})
	}
	return c.add(step{kind: once, set: set})
}
