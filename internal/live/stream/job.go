package stream

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"xmledge/internal/model/window"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// A Job is one query's part in a Run.
type Job struct {
	Query window.Query
	// Sources has the path of each stream, by name.
	Sources map[string]string
	// Answer needs neither Documents nor Skipped.
	Answer window.Options
	// Report is told of each fault after which the answer goes on: a document
	// that is skipped, a result that is missing. Notice takes other remarks.
	Report func(error)
	Notice func(text string)
	// Taken, if not nil, is called after each window that has been answered in full.
	Taken func()
	// Marks says how far it has read. The caller may fill it in beforehand.
	Marks Marks

	// File is the one whose window is being answered.
	File string
	// Repeats are that file's, for an Emit that wants only new results.
	Repeats *Repeats
	// Err is what ended the job early.
	Err error

	shapes  []*window.Shape
	session taker
	number  int64 // of the window being answered
}

// A taker is the part of a window.Session that a Run uses.
type taker interface {
	Take(side int, w *window.Window) error
	End(side int)
	Pause(now time.Time) time.Time
	Done() bool
	Finish() error
	Close()
}

// Check refuses a query that its sources cannot answer. It reads none of them.
func Check(query window.Query, sources map[string]string, options Options) error {
	names := query.Whole()
	for _, shape := range query.Sides() {
		names = append(names, shape.Source)
	}
	if len(names) == 0 {
		return errors.New(`the query reads no stream; begin a path with stream("NAME")`)
	}
	for _, name := range names {
		if _, given := sources[name]; !given {
			return &NoSourceError{name, slices.Sorted(maps.Keys(sources))}
		}
	}
	for _, name := range names {
		path := sources[name]
		if err := query.NeedsEnd(name); err != nil && options.whyEndless(path) != "" {
			if placed, ok := errors.AsType[*langs.Error](err); ok {
				placed.Message += ", which may never come: " + options.whyEndless(path)
			}
			return &EndlessError{err, !options.Follow}
		}
		twice := func(other string) bool { return other != name && sources[other] == path }
		if slices.Contains(query.Whole(), name) && slices.ContainsFunc(names, twice) && (path == Stdin || IsPipe(path)) {
			return fmt.Errorf("%s cannot be read twice; give it one name", nameOf(path))
		}
	}
	return nil
}

// NoSourceError reports a stream that has no path.
type NoSourceError struct {
	Name  string
	Given []string
}

func (e *NoSourceError) Error() string {
	text := fmt.Sprintf("stream(%q) has no source", e.Name)
	if len(e.Given) > 0 {
		text += " (there are: " + strings.Join(e.Given, ", ") + ")"
	}
	return text
}

// EndlessError refuses a query that needs the end of a source that may have none.
type EndlessError struct {
	error
	// Pipe says that Options.Finite would allow the query.
	Pipe bool
}

func (e *EndlessError) Unwrap() error { return e.error }

// whyEndless returns "" for a source that will end.
func (o *Options) whyEndless(path string) string {
	switch {
	case o.Follow:
		return "it is followed"
	case o.Finite:
	case path == Stdin && o.stdinSize() < 0:
		return "it is standard input"
	case path != Stdin && IsPipe(path):
		return "it is a pipe"
	}
	return ""
}

// stdinSize returns -1 unless standard input is a regular file.
func (o *Options) stdinSize() int64 {
	if file, ok := o.Stdin.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return -1
}

// IsPipe also holds for devices, such as a serial port.
func IsPipe(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeDevice|fs.ModeSocket) != 0
}

func nameOf(path string) string {
	if path == Stdin {
		return "stdin"
	}
	return path
}

// Prepare reads the sources that the query needs whole, and begins its answer.
func (j *Job) Prepare(ctx context.Context, options Options) (window.Session, error) {
	held := &holder{budget: j.Answer.Budget, documents: map[string][]tree.Node{}}
	if names := j.Query.Whole(); len(names) > 0 {
		loading := &Job{Sources: j.Sources, Answer: window.Options{Budget: j.Answer.Budget}, Report: j.Report, Notice: j.Notice, session: held}
		for _, name := range names {
			loading.shapes = append(loading.shapes, &window.Shape{Source: name, Need: window.Need{Whole: true}})
		}
		held.names = names
		if err := Run(ctx, options, loading); err != nil {
			return nil, err
		}
		if over, ok := errors.AsType[*overBudget](loading.Err); ok {
			return nil, fmt.Errorf("%w\n%w", over, j.Query.NeedsEnd(over.source))
		} else if loading.Err != nil {
			return nil, loading.Err
		}
	}
	answer := j.Answer
	answer.Documents, answer.Budget = held.documents, answer.Budget-held.bytes
	answer.Skipped = func(err error) { j.Report(fmt.Errorf("%s: skipped a result of window %d: %w", j.File, j.number, err)) }
	session := j.Query.Start(ctx, answer)
	j.shapes, j.session = j.Query.Sides(), session
	return session, nil
}

func (j *Job) isLive() bool { return j.Err == nil && !j.session.Done() }

func (j *Job) isBounded() bool {
	return len(j.shapes) > 1 && (j.Answer.Count > 0 || j.Answer.Age > 0)
}

func (j *Job) fail(err error) {
	if j.Err == nil {
		j.Err = err
	}
}

// overBudget reports a source of which too much must be held at once.
type overBudget struct {
	source string
	budget int64
	holds  string
}

func (e *overBudget) Error() string {
	return fmt.Sprintf("stopped at the memory budget of %s, so the answer is incomplete: in stream(%q), %s", humanize.IBytes(uint64(e.budget)), e.source, e.holds)
}

// A holder takes the documents of whole sources.
type holder struct {
	names         []string // by side
	documents     map[string][]tree.Node
	bytes, budget int64
}

func (h *holder) Take(side int, w *window.Window) error {
	name := h.names[side]
	h.documents[name] = append(h.documents[name], w.Keep())
	if h.bytes += window.Footprint(w.Keep()); h.bytes > h.budget {
		return &overBudget{name, h.budget, fmt.Sprintf("%d documents are held", len(h.documents[name]))}
	}
	return nil
}

func (*holder) End(int)                   {}
func (*holder) Pause(time.Time) time.Time { return time.Time{} }
func (*holder) Done() bool                { return false }
func (*holder) Finish() error             { return nil }
func (*holder) Close()                    {}
