package edit

import (
	"cmp"
	"errors"
	"fmt"

	"xmledge/internal/xml/label"
	"xmledge/store"
)

// command is the record of an edit with Select. Its files' steps undo it. The store keeps
// the last maxCommands, each as gzipped JSON in a numbered note.
type command struct {
	Action Action
	Select string
	Files  []commandFile
}

type commandFile struct {
	ID     int64
	Before [16]byte
	Nodes  int
}

const (
	commandPrefix = "edit/command/"
	maxCommands   = minSteps
)

// numberCommand gives a planned selection its number, and defers the notes that record it.
func (j *job) numberCommand() error {
	earlier, err := readNotes(j.Snapshot, commandPrefix)
	j.command = lastNumber(commandPrefix, earlier) + 1
	for _, note := range earlier[:max(len(earlier)-maxCommands+1, 0)] {
		j.deferred = append(j.deferred, store.Note{Key: note.Key})
	}
	record := command{Action: j.request.Action, Select: j.request.Select}
	for _, c := range j.changes {
		if j.rewrites(c) {
			record.Files = append(record.Files, commandFile{c.id, c.before, c.nodes})
		}
	}
	j.deferred = append(j.deferred, store.Note{Key: numberedKey(commandPrefix, j.command), Value: encodeNote(record)})
	return err
}

func (j *job) planUndoOfCommand() error {
	notes, err := readNotes(j.Snapshot, commandPrefix)
	if err != nil {
		return err
	}
	if len(notes) == 0 {
		return refusef("there is no edit by query to undo; to undo the last edit of one file, name the file")
	}
	last := notes[len(notes)-1]
	record, ok := decodeNote[command](last.Value)
	if !ok {
		return fmt.Errorf("%w: the record of the last edit", store.ErrDamaged)
	}
	j.result.Undone = fmt.Sprint(record.Action, " ", record.Select)
	j.deferred = append(j.deferred, store.Note{Key: last.Key})
	for _, edited := range record.Files {
		if err := j.planUndoOfPart(lastNumber(commandPrefix, notes), edited); err != nil {
			return err
		}
	}
	return nil
}

// planUndoOfPart passes over a file that is already as it was before the command, or has left the store.
func (j *job) planUndoOfPart(number int, edited commandFile) error {
	document, err := j.Snapshot.DocumentByID(edited.ID)
	if errors.Is(err, store.ErrNoDocument) {
		j.noticef("a file of that edit has left the store, and is passed over")
		return nil
	} else if err != nil {
		return err
	}
	file, err := j.Snapshot.File(document.File)
	if err != nil || file.Hash == edited.Before {
		return err
	}
	h, err := readHistory(j.Snapshot, file)
	switch {
	case err != nil:
		return err
	case h.usable == 0:
		return fmt.Errorf("%s has changed since that edit, so %w: the other files can be undone one by one, by name", file.Path, ErrChanged)
	case h.top.Command != number:
		return fmt.Errorf("%s has been edited again since, so %w: undo that first, by naming the file", file.Path, ErrChanged)
	}
	j.result.Nodes += edited.Nodes
	return j.planStep(h)
}

func (j *job) planUndoOfFile(file store.File) error {
	if _, err := j.sourceOf(file); err != nil {
		return err
	}
	h, err := readHistory(j.Snapshot, file)
	if err != nil {
		return err
	}
	last, err := h.last()
	if err != nil {
		return err
	}
	j.result.Label = cmp.Or(last.Node, label.Root.String())
	return j.planStep(h)
}

// planStep plans a file's last step. Its splices are of the file's bytes, not of its text.
func (j *job) planStep(h *history) error {
	c := j.addChange(h.file)
	var row []byte
	for s := range h.lastSplices() {
		row = s.appendTo(row[:0])
		j.rows.Append(row)
	}
	c.last = j.rows.Len()
	j.rows.Append(h.top.Labels)
	return nil
}
