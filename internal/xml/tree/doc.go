// Package tree is the one model of XML nodes, for stored documents and for
// trees built in memory.
//
// A document is its nodes in document order, cut into blocks. A Node names a
// place in that order and keeps no block in memory: blocks load when a method
// needs them. If a block cannot be read the method panics with a Fault, which
// callers turn into an error by deferring Recover.
//
// A Document and its nodes belong to one goroutine at a time. Blocks, outlines
// and a store's summary never change, and are shared.
//
// Blocks come in from a Loader or a Builder, and nodes, values and XML go out. Start with Node.
package tree
