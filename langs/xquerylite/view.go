package xquerylite

import (
	"xmledge/internal/model/window"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/reach"
)

// These methods tell a table view about the queries that are its rows and columns.

// Around adds to ancestors what the query reads of its context node's ancestors, and
// returns the prefixes whose meaning it takes from the documents. If the query may
// read anything else outside that node's subtree, it is not bounded.
func (q *query) Around(ancestors *window.Need) (prefixes []string, bounded bool) {
	module, err := q.resolvedLoosely()
	return q.prefixes, err == nil && reach.Around(module, ancestors)
}

// Membership returns a query that gives its context node if this one, run on that
// node's document, would. It returns nil unless this one is a plain path.
func (q *query) Membership() langs.Query {
	if module, err := q.resolvedLoosely(); err != nil || !reach.Invert(module) {
		return nil
	}
	inverted, err := compileFirst(&query{text: q.text, options: q.options, inverted: true})
	if err != nil {
		return nil
	}
	return inverted
}

// UnknownNames remarks on each name in a step that no path of a summary has.
func (q *query) UnknownNames(summary *tree.Summary) []string {
	if len(q.prefixes) > 0 && q.latest.Load().spaces == nil {
		return nil // It has not run, so its prefixes mean nothing yet.
	}
	return unknownNames(namedTests(q.latest.Load().module), summary)
}
