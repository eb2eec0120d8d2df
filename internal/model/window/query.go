package window

import (
	"context"
	"iter"
	"time"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// Language is a langs.Language that can also ask streams.
type Language interface {
	CompileStream(text string, options langs.Options) (Query, error)
}

// A Query is compiled to be answered window by window.
type Query interface {
	// Sides are the shapes of the windows that it joins. One source may feed several.
	Sides() []*Shape
	// Whole names the sources that must be read to their end, and held, before it begins.
	Whole() []string
	// NeedsEnd returns the reason why it cannot be answered until a source ends, or nil.
	NeedsEnd(source string) error
	// ReadsStore reports whether it may read stored documents.
	ReadsStore() bool
	// Explain describes the plan, for people.
	Explain(env *langs.Env) (string, error)
	// Start begins an answer.
	Start(ctx context.Context, options Options) Session
}

// Options are what a Session works with.
type Options struct {
	// Open returns an Env on the store as it is now, and what releases it. A
	// session asks for a new one now and then, so that it sees stored documents change.
	Open func() (env *langs.Env, release func(), err error)
	// Documents has the documents of the Whole sources.
	Documents map[string][]tree.Node
	// Count and Age, unless 0, bound the windows that each side of a join keeps.
	Count int
	Age   time.Duration
	// Budget is how many bytes the kept windows may take.
	Budget int64
	// Emit takes each result, which is valid until it returns.
	Emit func(langs.Item) error
	// Skipped is told of an error that the data of one result caused. The answer goes on without that result.
	Skipped func(error)
}

// A Session is one answer in the making. After an error, only Stats and Close may be called.
type Session interface {
	// Take joins a window with those that the other sides keep, and emits the results.
	Take(side int, w *Window) error
	// End says that a side will have no more windows.
	End(side int)
	// Pause tells the time between windows. It returns when it next wants to be told, or the zero time.
	Pause(now time.Time) time.Time
	// Done reports whether no further window could give a result.
	Done() bool
	// Finish emits what had to wait for the end of the sources.
	Finish() error
	Stats() Stats
	Close()

	// Counters returns the numbers that it carries from one window to the next, which the caller may set before the first.
	Counters() []int64
	// Kept yields the windows that a side keeps whose numbers are above one, each with what Restore takes.
	Kept(side int, after int64) iter.Seq2[int64, []byte]
	// Oldest returns a number below which a side keeps no window.
	Oldest(side int) int64
	// Restore keeps a window again, without joining it. Numbers must ascend.
	Restore(side int, number int64, data []byte) error
}

// Stats is what an answer has cost so far.
type Stats struct {
	Windows  int64 `json:"windows"`
	Selected int64 `json:"selected"` // that no condition had ruled out before they were joined
	// Compared counts the look-ups in a join's hash tables and the combinations that those proposed.
	Compared int64 `json:"compared"`
	// NestedLoop is how many combinations of windows there are, each of which a nested-loop join compares.
	NestedLoop float64 `json:"nested_loop"`
	Results    int64   `json:"results"`
	// MostKept and MostKeptBytes are the peaks of what a join held; Expired counts what its bound dropped.
	MostKept      int64 `json:"most_kept"`
	MostKeptBytes int64 `json:"most_kept_bytes"`
	Expired       int64 `json:"expired"`
}
