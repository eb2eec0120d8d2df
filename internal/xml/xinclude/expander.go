package xinclude

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"xmledge/internal/xml/xmlscan"
)

// An expander replaces the include elements in one file's tokens.
type expander struct {
	run     *run
	from    source
	scanner *xmlscan.Scanner // under from; it places the errors
	file    file

	open  []element
	bases bases
	// including, unless it is nil, gives the tokens that come before those of start.
	including *inclusion
	start     *xmlscan.Token
	token     xmlscan.Token
}

// An element is an open element of the file.
type element struct {
	role role
	// Of an include: why its fallback is needed, or nil; and whether that has been met.
	failure     *xmlscan.Error
	hasFallback bool
}

// A role says what becomes of an element's tags and content.
type role int

const (
	kept     role = iota
	include       // it is dropped, with all but a fallback that is needed
	fallback      // only its tags are dropped
	dropped
)

func (x *expander) Next() (*xmlscan.Token, error) {
	if x.including == nil {
		token, err := x.from.Next()
		if err != nil {
			return nil, err
		}
		if x.scanner == x.run.scanner {
			x.run.offset = token.Offset
		}
		if token, err = x.own(token); err != nil || x.including == nil {
			return token, err
		}
	}
	token, err := x.including.next()
	if err == nil {
		token.Offset = x.start.Offset
		return token, nil
	}
	for _, warning := range x.including.warnings {
		x.run.warn(x.run.scanner.Fault(warning.Error()))
	}
	if x.including = nil; errors.As(err, new(unavailable)) {
		x.open[len(x.open)-1].failure = x.scanner.Fault(err.Error())
	} else if err != io.EOF {
		return nil, x.scanner.Fault(err.Error())
	}
	return x.asMarkup(x.start), nil
}

// own deals with a token of the file itself, and begins an inclusion if it calls for one.
func (x *expander) own(token *xmlscan.Token) (*xmlscan.Token, error) {
	var inner element
	if len(x.open) > 0 {
		inner = x.open[len(x.open)-1]
	}
	switch token.Kind {
	case xmlscan.StartTag:
		return x.enter(token, inner)
	case xmlscan.EndTag:
		x.open = x.open[:len(x.open)-1]
		x.bases.leave()
		if err := x.leave(inner); err != nil || inner.role != kept {
			return x.asMarkup(token), err
		}
	default:
		if inner.role == include || inner.role == dropped {
			return x.asMarkup(token), nil
		}
	}
	return token, nil
}

func (x *expander) enter(token *xmlscan.Token, parent element) (_ *xmlscan.Token, err error) {
	x.bases.enter(token)
	e, name := element{role: dropped}, token.Name
	switch isFallback := Is(name.Space, name.Local, "fallback"); {
	case parent.role == dropped:
	case parent.role == include:
		if isFallback && parent.hasFallback {
			return nil, x.scanner.Fault("an xi:include may have only one xi:fallback")
		} else if isFallback && parent.failure != nil {
			e.role = fallback
		}
		x.open[len(x.open)-1].hasFallback = parent.hasFallback || isFallback
	case isFallback:
		return nil, x.scanner.Fault("an xi:fallback must stand directly in an xi:include")
	case Is(name.Space, name.Local, "include"):
		if x.including, err = x.begin(token); err != nil {
			return nil, x.scanner.Fault(err.Error())
		}
		e.role, x.start = include, token
	default:
		e.role = kept
	}
	if x.open = append(x.open, e); e.role != kept {
		return x.asMarkup(token), nil
	}
	return token, nil
}

// leave fails an include that has given nothing, unless the document is to be recovered.
func (x *expander) leave(e element) error {
	if e.failure == nil || e.hasFallback {
		return nil
	}
	if o := &x.run.options; o.Strict {
		return e.failure
	} else if !o.Recover {
		e.failure.Cause += "; --recover leaves it out"
		return e.failure
	}
	if e.failure.Cause += "; it is left out"; x.scanner != x.run.scanner {
		e.failure = x.run.scanner.Fault(e.failure.Error())
	}
	x.run.warn(e.failure)
	return nil
}

func (x *expander) asMarkup(token *xmlscan.Token) *xmlscan.Token {
	x.token = xmlscan.Token{Kind: xmlscan.Markup, Raw: token.Raw, Offset: token.Offset, ValueAt: -1}
	return &x.token
}

// A file is one that is being read, with the part of it that is wanted.
type file struct {
	path, pointer string
	includer      *file
}

// maxNesting bounds the files that include one another in a row.
const maxNesting = 200

// check refuses a file that is already being read, and names the loop.
func (f *file) check() error {
	chain, depth := f.String(), 0
	for outer := f.includer; outer != nil; outer = outer.includer {
		if chain = outer.String() + " includes " + chain; outer.path == f.path && outer.pointer == f.pointer {
			return fmt.Errorf("the includes form a loop: %s", chain)
		}
		if depth++; depth > maxNesting {
			return fmt.Errorf("includes nest more than %d deep", maxNesting)
		}
	}
	return nil
}

func (f *file) String() string {
	if f.pointer == "" {
		return filepath.Base(f.path)
	}
	return filepath.Base(f.path) + "#" + f.pointer
}
