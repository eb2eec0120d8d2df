// Package edit changes one node of a stored document, in its file first.
//
// An edit is a splice of the file's bytes. The new file is written beside the
// old one and indexed in the same pass; only if all of it is sound does it take
// the old one's name. If the store then fails to commit, the old file is put back.
// Start at Editor.Apply.
package edit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"xmledge/indexers"
	"xmledge/internal/xml/label"
	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// Action is what to do.
type Action string

// The actions.
const (
	Replace      Action = "replace"
	InsertBefore Action = "insert-before"
	InsertAfter  Action = "insert-after"
	Append       Action = "append"
	Delete       Action = "delete"
	Undo         Action = "undo"
)

// Actions returns the names of all the actions.
func Actions() []string {
	return []string{string(Replace), string(InsertBefore), string(InsertAfter), string(Append), string(Delete), string(Undo)}
}

// TakesXML reports whether the action needs new XML.
func (a Action) TakesXML() bool { return a != Delete && a != Undo }

// Check refuses a name that is no action.
func (a Action) Check() error {
	if !slices.Contains(Actions(), string(a)) {
		return refusef("unknown action %q: choose from %s", a, strings.Join(Actions(), ", "))
	}
	return nil
}

// Request is one edit.
type Request struct {
	File   string
	Action Action
	Node   string // a label; unused by Undo
	XML    string // nodes, or for an attribute name="value"
	// Revision, unless it is 0, is the store.File.Revision at which the label was
	// read. The edit is refused if the document has changed since.
	Revision int64
}

// Result says what was done.
type Result struct {
	File string
	// Label is that of the first new node, or of the parent if there is none.
	// After Undo it is that of the node which the undone edit named.
	Label string
	// Warning is what failed after the edit was made, which must therefore not be tried again.
	Warning error
}

// Warn records a failure that came after the edit was made. It does nothing with nil.
func (r *Result) Warn(err error) {
	if err != nil && r.Warning == nil {
		r.Warning = fmt.Errorf("%s has been edited, but what follows an edit was left to the next update: %w", r.File, err)
	}
}

// ErrStoreBehind is wrapped by the Warning of an edit that is in the file but not in the store.
var ErrStoreBehind = errors.New("the store could not follow")

// Refusal is an edit that was not made because of what was asked. Nothing has changed.
type Refusal struct{ cause string }

func (r *Refusal) Error() string { return r.cause }

func refusef(format string, args ...any) error { return &Refusal{fmt.Sprintf(format, args...)} }

// ErrChanged is wrapped by the refusal of a file that is no longer what the request was about.
var ErrChanged = errors.New("nothing was edited")

func changedOnDisk(path string) error {
	return fmt.Errorf("%s has changed on disk since it was indexed, so %w: index it again, and look the node up anew", path, ErrChanged)
}

// Editor edits the files of one store.
type Editor struct {
	// Writer is held from before Snapshot was taken until the edit is over.
	Writer   *store.Writer
	Snapshot *store.Snapshot
	// Source says how to read the file that is now at a stored path.
	Source func(store.File) (indexers.Source, error)
	// Index indexes one source with the Writer.
	Index func(context.Context, indexers.Source) (indexers.Outcome, error)
}

// Apply makes an edit to a file that has a good version, and commits it durably.
// An error means that the file and its document are as they were.
func (e Editor) Apply(ctx context.Context, file store.File, request Request) (result Result, err error) {
	defer tree.Recover(&err)
	if err := request.Action.Check(); err != nil {
		return Result{}, err
	}
	if request.Revision != 0 && request.Revision != file.Revision {
		return Result{}, fmt.Errorf("%s has changed since you opened it, so %w: open it again", file.Path, ErrChanged)
	}
	if file.IsMember() {
		return Result{}, refusef("%s is a member of a container, and cannot be edited: unpack it, or change it with the program that wrote it", file.Path)
	}
	source, err := e.Source(file)
	if err != nil {
		return Result{}, refusef("only a document whose file is there can be edited: %v", err)
	}
	document, err := e.Snapshot.Document(file.Path)
	if err != nil {
		return Result{}, err
	}
	past, err := readHistory(e.Snapshot, file)
	if err != nil {
		return Result{}, err
	}
	s := &session{Editor: e, file: file, source: source, document: document, history: past}
	if request.Action == Undo {
		return s.undo(ctx)
	}
	return s.edit(ctx, request)
}

// session is one edit under way.
type session struct {
	Editor
	file     store.File
	source   indexers.Source
	document *tree.Document
	history  *history
}

func (s *session) edit(ctx context.Context, request Request) (Result, error) {
	p, err := s.plan(request)
	if err != nil {
		return Result{}, s.unlessChanged(err)
	}
	// Around a doubtful flaw, the nodes that the plan counts on may be read otherwise afterwards.
	s.source.Scan.EditedFrom, s.source.Scan.Growth = math.MaxInt64, nil
	change, err := s.inBytes(p)
	if err != nil {
		return Result{}, err
	}
	err = s.rewrite(ctx, change, p.labels, func(removed []byte, hash [16]byte) error {
		undo := step{Before: s.file.Hash, After: hash, Node: request.Node, Labels: s.document.Labels.Encode(),
			Splice: splice{change.Start, change.Start + int64(len(change.Bytes)), removed}}
		return s.history.push(s.Writer, undo)
	})
	return s.result(p.result.String(), err)
}

// result is that of an edit whose rewrite has returned err.
func (s *session) result(label string, err error) (Result, error) {
	if err != nil && !errors.Is(err, ErrStoreBehind) {
		return Result{}, err
	}
	return Result{File: s.file.Path, Label: label, Warning: err}, nil
}

func (s *session) undo(ctx context.Context) (Result, error) {
	last, err := s.history.last()
	if err != nil {
		return Result{}, err
	}
	labels, err := label.DecodeMap(last.Labels)
	if err != nil {
		return Result{}, err
	}
	var restored [16]byte
	err = s.rewrite(ctx, last.Splice, labels, func(_ []byte, hash [16]byte) error {
		restored = hash
		return nil
	})
	result, failure := s.result(last.Node, err)
	if err == nil {
		result.Warn(s.history.pop(s.Writer, restored))
	}
	return result, failure
}
