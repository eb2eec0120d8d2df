// Package script gives a Lua file the xmledge API, and turns what the file registers
// into rankers, views, formats, functions and languages.
//
// Each use of a plugin gets a new Lua state, in which the file runs again. So no query
// sees what another left behind, and a failure cannot outlast its query.
//
// Source comes in, and Offers go out. Start with Load.
package script

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"

	"xmledge/plugins/internal/sandbox"
)

// Kind is what a plugin offers. It is also the name of the function that registers one.
type Kind string

// The kinds of offer.
const (
	Ranker   Kind = "ranker"
	View     Kind = "view"
	Format   Kind = "format"
	Function Kind = "func"
	Language Kind = "language"
)

// Script is a plugin file that has run without fault. It is safe for concurrent use.
type Script struct {
	File   string
	Offers []*Offer

	program *sandbox.Program
	version string
	limits  sandbox.Limits
	log     func(line string)
}

// Offer is one thing that a script registers.
type Offer struct {
	Kind Kind
	Name string
	Line int
	// About is the first line of the comment above the registration, or else of the file's.
	About string

	script  *Script
	best    int      // of a ranker
	columns []string // of a view
	lists   bool     // of a function
}

// Load compiles a script and runs it once, to learn what it offers. What the script
// logs goes to log. An error names the file and the line.
func Load(ctx context.Context, file, source string, limits sandbox.Limits, log func(line string)) (*Script, error) {
	program, err := sandbox.Compile(file, source)
	if err != nil {
		return nil, err
	}
	version := fmt.Sprintf("%.16x", sha256.Sum256(fmt.Append(nil, limits, source)))
	script := &Script{File: file, program: program, version: version, limits: limits, log: log}
	first := script.newSession(nil)
	if err := first.box.Do(ctx, 1, first.start); err != nil {
		return nil, err
	}
	if len(first.registered) == 0 {
		// This also keeps a file that an editor has just emptied from replacing a good one.
		return nil, &sandbox.Error{File: file, Line: 1, Message: "registers nothing: call xmledge.ranker, view, format, func or language"}
	}
	lines := strings.Split(source, "\n")
	for _, r := range first.registered {
		r.offer.About = about(lines, r.offer.Line)
		script.Offers = append(script.Offers, r.offer)
	}
	return script, nil
}

func about(lines []string, line int) string {
	isComment := func(i int) bool { return i >= 0 && i < len(lines) && strings.HasPrefix(lines[i], "--") }
	first := 0
	for i := line - 2; isComment(i); i-- {
		first = i
	}
	if !isComment(first) {
		return ""
	}
	return sandbox.Printable(strings.TrimSpace(strings.TrimLeft(lines[first], "-")))
}

// Version changes with the script's text and its limits.
func (sc *Script) Version() string { return sc.version }

// UnknownGlobals returns a warning for each global that the script reads, but that nothing sets.
func (sc *Script) UnknownGlobals() []error { return sc.program.UnknownGlobals("xmledge", "print") }

// File returns the name of the offer's script.
func (o *Offer) File() string { return o.script.File }

// Errorf returns an error at the offer's registration.
func (o *Offer) Errorf(format string, args ...any) error {
	return &sandbox.Error{File: o.script.File, Line: o.Line, Message: fmt.Sprintf(format, args...)}
}
