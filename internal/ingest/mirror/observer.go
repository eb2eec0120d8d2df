package mirror

import (
	"cmp"
	"fmt"
	"strings"

	"xmledge/store"
	"xmledge/watch"
)

// An Observer follows an update. Any field may be nil. Remark and Progress are
// called one at a time, though from any goroutine.
type Observer struct {
	Remark   func(Remark)
	Progress func(Progress)
	// Hold reports whether a file is still changing, and is to be left for a later update.
	Hold func(watch.Entry) bool
	// Again is told of each file that changed while Refresh was reading it.
	Again func(path string)
}

func (o Observer) hold(entry watch.Entry) bool { return o.Hold != nil && o.Hold(entry) }

func (o Observer) again(path string) {
	if o.Again != nil {
		o.Again(path)
	}
}

// A Remark is something to tell the user about a file or folder.
type Remark struct {
	store.Remark
	Path string // "" for a warning about many files
	Kind Kind
	// Earlier marks a failure that an earlier update found in a file that has not changed since.
	Earlier bool
}

// A Kind says how much a remark matters.
type Kind int

const (
	Failure Kind = iota // the file could not be read
	Warning             // the file was repaired, or read without its DTD
	Offline             // the folder cannot be reached, and its documents are left as they are
)

// String returns FILE:LINE:COLUMN: cause. It may hold control characters.
func (r Remark) String() string {
	place := r.Path
	if r.Line > 0 {
		place = fmt.Sprintf("%s:%d:%d", r.Path, r.Line, r.Column)
	}
	switch r.Kind {
	case Warning:
		return strings.TrimPrefix(place+": warning: ", ": ") + r.Message
	case Offline:
		return place + ": offline, so its documents are left as they are: " + r.Message
	}
	return place + ": " + r.Message
}

// Progress counts the files that an update has to read, and those that it has read.
type Progress struct {
	Files, TotalFiles int
	Bytes, TotalBytes int64
}

// A Result counts the files that an update came across.
type Result struct {
	Indexed   int `json:"indexed"`
	Unchanged int `json:"unchanged"`
	Renamed   int `json:"renamed"`
	Removed   int `json:"removed"`
	// Archived counts the documents that were kept when their files were found gone.
	Archived int `json:"archived"`
	// Failed counts the files that cannot be read, whether that is news or not.
	Failed int `json:"failed"`
	// Offline counts the folders that cannot be reached.
	Offline int `json:"offline"`
}

// Changed reports whether any document came, changed or went.
func (r Result) Changed() bool { return r.Indexed+r.Renamed+r.Removed > 0 }

// String gives the counts in words, as in "2 indexed, 1 failed".
func (r Result) String() string {
	var parts []string
	words := []string{"indexed", "unchanged", "renamed", "removed", "archived", "failed", "offline"}
	for i, n := range []int{r.Indexed, r.Unchanged, r.Renamed, r.Removed, r.Archived, r.Failed, r.Offline} {
		if n > 0 {
			parts = append(parts, fmt.Sprint(n, " ", words[i]))
		}
	}
	return cmp.Or(strings.Join(parts, ", "), "no XML file found")
}
