package langs

import (
	"fmt"

	"xmledge/internal/model/refs"
	"xmledge/internal/model/rules"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Env is what one run of a query may see. It belongs to one goroutine at a time.
// Every field may be left zero.
type Env struct {
	// Snapshot holds the documents; nil if there is no store.
	Snapshot *store.Snapshot
	// History gives the store's kept versions; nil where they are not offered.
	History History
	// Context is the context item, in place of the store's documents.
	Context Item
	// Variables are external variables, bound as data.
	Variables map[string][]Item
	// Within confines a search to these nodes' subtrees, unless it is nil.
	Within []tree.Node
	// Folder confines a search to the documents below this absolute path.
	Folder string
	// Rules are the owner's fragment types, aliases, weights and keys.
	Rules *rules.Rules
	// Registry gives the other languages, the rankers and the functions.
	Registry *Registry
	// Memory is how many bytes sorting, grouping and joining may hold; see Budget.
	Memory int64
	// CanRetry says that Memory is small only because others are at work. A run that would
	// be many times slower for that may fail with ErrMemory, and is then run again with more.
	CanRetry bool
	// Notice takes remarks that are not results, such as "did you mean".
	Notice func(text string)
	// UsedView is told of each view that answers a part of the query.
	UsedView func(name string)
	// Reads is told what the answer depends on besides the context's own
	// document, so that a view can be kept current; see Depend.
	Reads func(link string)

	references     *refs.Resolver
	referenceScope referenceScope

	kept   map[any]any
	keeper *Env // so that a copy does not share kept
}

// Kept returns where a Function may keep things from one call to the next, under keys
// of its own type. A copy of the Env starts with nothing kept.
func (e *Env) Kept() map[any]any {
	if e.keeper != e {
		e.kept, e.keeper = map[any]any{}, e
	}
	return e.kept
}

// Budget returns Memory, or its default.
func (e *Env) Budget() int64 {
	if e.Memory > 0 {
		return e.Memory
	}
	return 256 << 20
}

// Noticef passes a remark to Notice, if there is one.
func (e *Env) Noticef(format string, args ...any) {
	if e.Notice != nil {
		e.Notice(fmt.Sprintf(format, args...))
	}
}
