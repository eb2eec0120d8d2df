// Package functions is the standard function library of XQuery-lite.
//
// A name and arity come in, and a Function with its signature and body goes out. Start with Function
// and library.go; each topic has a file.
package functions

import (
	"time"

	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/regex"
	"xmledge/langs/xquerylite/internal/xdm"
	"xmledge/store"
)

// The namespaces of the library. The constructor functions of the xs
// namespace are casts, which the evaluator makes.
const (
	Namespace      = "http://www.w3.org/2005/xpath-functions"
	MathNamespace  = Namespace + "/math"
	MapNamespace   = Namespace + "/map"
	ArrayNamespace = Namespace + "/array"
	ErrorNamespace = "http://www.w3.org/2005/xqt-errors"
)

// A Function is one arity of a standard function. The caller coerces each
// argument to its parameter's type and calls the one body that is set. A body
// keeps no args slice after it returns, and runs each Seq at most once.
//
// Those without a body are the evaluator's own: they read the focus, can skip work, may hold
// more than fits in memory, or are common enough in predicates to be compiled.
type Function struct {
	Name     string // with its usual prefix, unless that is fn
	Params   []xdm.SequenceType
	Variadic bool // the last parameter repeats
	Implicit Implicit
	Result   xdm.SequenceType
	Traits   Traits

	// Node is Scalar for a function whose result is a node, or none.
	Node func(c Context, args []xdm.Item) (tree.Node, error)
	// Scalar takes single items and returns an atomic value, or nil.
	Scalar func(c Context, args []xdm.Item) (xdm.Atomic, error)
	// Text is a quicker form of Scalar, for a function from up to three strings to one. An empty argument is "".
	Text func(c Context, first, second, third string) (string, error)
	// Reduce consumes sequences and returns one atomic value, or nil.
	Reduce func(c Context, args []xdm.Seq) (xdm.Atomic, error)
	// Stream consumes sequences and produces one.
	Stream func(c Context, args []xdm.Seq, yield xdm.Yield) error
}

// Param returns the type of argument i.
func (f *Function) Param(i int) xdm.SequenceType { return f.Params[min(i, len(f.Params)-1)] }

// Implicit is an argument that the caller appends to those written in the
// query. Params includes it.
type Implicit uint8

const (
	NoImplicit    Implicit = iota
	ContextItem            // "."
	ContextString          // "string(.)"
)

// Traits tell the planner what, besides its arguments, a call depends on.
type Traits uint8

const (
	// Positional functions return the context position or size.
	Positional Traits = 1 << iota
	// ReadsStore functions choose among the stored documents, or use their references.
	ReadsStore
	// MakesNodes functions return new nodes at each call.
	MakesNodes
	// HasEffect functions are called in order to fail or to report.
	HasEffect
	// DocumentOrder functions return distinct nodes in document order.
	DocumentOrder
	// Addition functions are not the standard's, and are unknown to a strict query.
	Addition
)

// A Context is what functions need from the running query.
type Context interface {
	// Now returns the same instant throughout the query.
	Now() time.Time
	// Err returns an error once the query is cancelled.
	Err() error
	// Reserve counts bytes against the query's memory budget, and fails if
	// they do not fit. A negative count gives bytes back.
	Reserve(bytes int) error
	// Regexes returns the query's compiled regular expressions.
	Regexes() *regex.Cache
	// Trace reports a line from fn:trace.
	Trace(line string)

	// Document returns the stored document of that path, or fails with FODC0002.
	Document(path string) (tree.Node, error)
	// Collection returns the documents that match glob: all, if it is empty.
	Collection(glob string) xdm.Seq
	// Versions returns the kept versions of the files that match glob, by path and then oldest first.
	Versions(glob string) xdm.Seq
	// Version says which kept version a node is in. The Number is 0 if it is in none.
	Version(node tree.Node) (store.FileVersion, error)
	// WithID returns the first element of the document that has each ID, in
	// document order.
	WithID(document tree.Node, ids []string) xdm.Seq
	// ReferringTo returns the IDREF and IDREFS attributes of the document that
	// hold any of the IDs, in document order.
	ReferringTo(document tree.Node, ids []string) xdm.Seq
}
