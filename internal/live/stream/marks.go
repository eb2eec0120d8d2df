package stream

import "xmledge/watch"

// A Mark says how far a job has come in a file. Reading the file again gives
// the same windows with the same numbers, so the job can go on exactly there.
type Mark struct {
	// Length and Hash are those of the bytes read so far. Any file that begins with them is this one.
	Length int64  `json:"length"`
	Hash   uint64 `json:"hash"`
	// Taken has the number of the last window that each of the job's sides on this source took.
	Taken []int64     `json:"taken"`
	Stamp watch.Stamp `json:"stamp"` // when the file was opened
	Done  bool        `json:"done"`  // it was read to its end
	// Faults counts the malformed documents that have been reported, but for one
	// that the file's end has Cut short: what is added to the file may mend that.
	Faults int  `json:"faults,omitempty"`
	Cut    bool `json:"cut,omitempty"`
	Repeats

	changed bool
}

// A MarkKey names a file in a source that is a folder. For any other source File is "".
type MarkKey struct{ Source, File string }

// Marks are a job's marks. The zero value is empty.
type Marks struct {
	all     map[MarkKey]*Mark
	changed map[MarkKey]*Mark // nil for one that is gone
}

// Restore sets a mark that has been saved.
func (m *Marks) Restore(key MarkKey, mark *Mark) {
	if m.all == nil {
		m.all, m.changed = map[MarkKey]*Mark{}, map[MarkKey]*Mark{}
	}
	m.all[key] = mark
}

// put notes a change. The zero key is that of a mark that is not kept.
func (m *Marks) put(key MarkKey, mark *Mark) {
	if mark.changed = true; key != (MarkKey{}) {
		m.Restore(key, mark)
		m.changed[key] = mark
	}
}

func (m *Marks) remove(key MarkKey) {
	if m.all[key] != nil {
		delete(m.all, key)
		m.changed[key] = nil
	}
}

// Unsaved returns the marks that have changed since Saved was last called, with nil for one that is gone.
func (m *Marks) Unsaved() map[MarkKey]*Mark { return m.changed }

// Saved says that what Unsaved returned has been saved.
func (m *Marks) Saved() {
	for _, mark := range m.changed {
		if mark != nil {
			mark.changed = false
		}
	}
	clear(m.changed)
}
