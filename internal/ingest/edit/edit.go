// Package edit changes nodes of stored documents, in their files first, and all of them or none.
//
// A Request comes in, and changed files or a diff go out. The selected nodes are sorted (selection.go),
// and each becomes a splice of its file's text (plan.go). One pass writes each new file beside the old
// one, and only if all are sound do they take the old ones' names (rewrite.go). A Journal lets the next
// command finish that or take it back. An edit by label is a selection of one node. Start at Editor.Apply.
package edit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"

	"xmledge/indexers"
	"xmledge/internal/model/spill"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
	"xmledge/langs"
	"xmledge/store"
)

// Request is one command. It names one node by File and Node, or any number by Select.
// Undo takes a File for that file's last edit, and none for the last command with Select.
type Request struct {
	Action Action

	File string
	Node string // a label
	// Revision, unless it is 0, is the store.File.Revision at which the label was
	// read. The edit is refused if the document has changed since.
	Revision int64

	Select    string        // a query
	Language  string        // of Select
	Options   langs.Options // of both queries
	Variables map[string][]langs.Item
	Paths     []string // the files and folders to which Select is confined, if any
	Expect    int      // how many nodes Select must give; 0 is any number

	XML     string // nodes, or for an attribute name="value"
	Value   string
	ValueOf string // in place of Value: XQuery, with each node as its context
	Name    string

	// Preview, unless it is nil, makes this a dry run.
	Preview *Preview
	// Notice takes remarks that are no failures. It may be nil.
	Notice func(text string)
}

// Preview says how a dry run shows what would change.
type Preview struct {
	Diff io.Writer // takes a unified diff
	// Folder is where the diff's names are to start. If a file lies outside it, they start
	// at the folder that holds them all.
	Folder string
	// Text asks for lines in UTF-8, to be read. Otherwise they are in each file's encoding, to be applied.
	Text bool
}

// Result says what was done, or in a dry run what would be.
type Result struct {
	// Nodes were selected, in Files. Unchanged counts the nodes that were already as asked.
	Nodes, Files, Unchanged int
	// File is that of a request with one. Label is that of the first new node, or of the parent
	// if there is none. After Undo it is that of the node which the undone edit named.
	File, Label string
	// Undone describes the command that an Undo without a File took back.
	Undone string
	// Folder is where the names of a diff start.
	Folder string
	// Warning is what failed after the edit was made, which must therefore not be tried again.
	Warning error
}

// Warn records a failure that came after the edit was made. It does nothing with nil.
func (r *Result) Warn(err error) {
	if err != nil && r.Warning == nil {
		r.Warning = fmt.Errorf("the edit has been made, but what follows an edit was left to the next update: %w", err)
	}
}

// ErrUnfinished is wrapped by the Warning of an edit that could be neither completed nor taken back.
var ErrUnfinished = errors.New("the next command will finish it")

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
	Snapshot *store.Snapshot
	// Journal and Writer are held from before Snapshot was taken until the edit is over.
	// A dry run needs neither. With no Writer, the files change and the store does not.
	Journal *Journal
	Writer  *store.Writer
	// Memory is how many bytes the selection and its splices may take before they move to disk.
	Memory int64

	// Source says how to read the file that is now at a stored path.
	Source func(store.File) (indexers.Source, error)
	// Index indexes sources with the Writer.
	Index func(ctx context.Context, sources iter.Seq[indexers.Source], done func(indexers.Outcome)) error
	// Select and ValueOf answer the request's queries of those names, from Snapshot.
	Select  func(emit func(langs.Item) error) error
	ValueOf func(tree.Node) (string, error)
}

// job is one command under way.
type job struct {
	Editor
	ctx     context.Context
	request Request
	result  Result

	space   *spill.Space
	rows    *spill.List // what has been planned; see change
	changes []*change
	copier  copier
	scanner *xmlscan.Scanner // nil until needed
	// command numbers a command with Select, so that its undo steps can be told from others.
	command int
	// deferred are notes that take effect only with the edit. One with no value is deleted.
	deferred []store.Note
}

// A change is what a command does to one file.
type change struct {
	path   string
	id     int64
	before [16]byte // the hash of the file as the store has it
	// The job's rows from first up to last are splices. The row at last is the new labels, and but for Undo the next is the old.
	first, last int
	nodes       int // how many are selected
	// replacement is nil until the change is about to be written, and for one that writes nothing.
	replacement *replacement
}

// Apply carries out a request, whose File is a stored path, and commits it durably.
// An error means that the files and their documents are as they were.
func (e Editor) Apply(ctx context.Context, request Request) (Result, error) {
	if err := request.Action.Check(); err != nil {
		return Result{}, err
	}
	j := &job{Editor: e, ctx: ctx, request: request, result: Result{File: request.File}}
	j.space = &spill.Space{Memory: e.Memory, Poll: func() { tree.Check(ctx.Err()) }}
	defer j.space.Close()
	j.rows = j.space.NewList()
	if err := j.run(); err != nil {
		return Result{}, err
	}
	return j.result, nil
}

func (j *job) run() (err error) {
	defer tree.Recover(&err)
	switch {
	case j.request.Action == Undo && j.request.File == "":
		err = j.planUndoOfCommand()
	case j.request.Select != "":
		err = j.planSelection()
	default:
		err = j.planOneFile()
	}
	if err != nil {
		return err
	}
	if j.request.Preview != nil {
		return j.preview()
	}
	return j.rewrite()
}

// planOneFile plans a request that names its file.
func (j *job) planOneFile() error {
	file, err := j.Snapshot.File(j.request.File)
	if err != nil {
		return err
	}
	if revision := j.request.Revision; revision != 0 && revision != file.Revision {
		return fmt.Errorf("%s has changed since you opened it (its revision is %d, not %d), so %w: open it again", file.Path, file.Revision, revision, ErrChanged)
	}
	if j.request.Action == Undo {
		return j.planUndoOfFile(file)
	}
	p, err := j.newPlanner(file)
	if err != nil {
		return err
	}
	node, err := p.find(j.request.Node)
	if err == nil {
		err = p.add(node)
	}
	if err != nil {
		return unlessChanged(file.Path, file.Hash, err)
	}
	p.finish()
	j.result.Label = p.labels.labelOfLast(node).String()
	return nil
}

// sourceOf refuses a document that has no file of its own.
func (j *job) sourceOf(file store.File) (indexers.Source, error) {
	if file.IsMember() {
		return indexers.Source{}, refusef("%s is a member of a container, and cannot be edited: unpack it, or change it with the program that wrote it", file.Path)
	}
	if !isOnDisk(file.Path) {
		return indexers.Source{}, refusef("only a document whose file is there can be edited: %s is no file on the disk", file.Path)
	}
	return j.Source(file)
}

func (j *job) noticef(format string, args ...any) {
	if j.request.Notice != nil {
		j.request.Notice(fmt.Sprintf(format, args...))
	}
}

// counted returns a number and a noun that takes an s.
func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Counts words how many nodes and files a command was about.
func (r Result) Counts() string {
	counts := counted(r.Nodes, "node") + " in " + counted(r.Files, "file")
	if r.Unchanged > 0 {
		counts += fmt.Sprintf(" (%d already as asked)", r.Unchanged)
	}
	return counts
}
