package mirror

import (
	"fmt"
	"strings"
	"unicode"

	"xmledge/store"
)

// A thousand files that lack one DTD must not hide a failure among their warnings.
const (
	maxAlike    = 3
	maxMessages = 40
)

// warnings counts an update's warnings. Only its done uses them, one call at a time.
type warnings struct {
	shown  map[string]int // how many files, by the kind of message
	hidden int
}

// warn shows those of a file's warnings that few files have had before.
func (u *update) warn(path string, warnings ...store.Remark) {
	w, kinds := &u.warnings, map[string]bool{}
	if w.shown == nil {
		w.shown = map[string]int{}
	}
	for _, warning := range warnings {
		kind := Remark{Remark: warning}.Gist()
		if n := w.shown[kind]; !kinds[kind] && (n >= maxAlike || n == 0 && len(w.shown) >= maxMessages) {
			w.hidden++
			continue
		} else if !kinds[kind] {
			w.shown[kind], kinds[kind] = n+1, true
		}
		u.remark(Remark{Path: path, Kind: Warning, Remark: warning})
	}
}

// Gist returns the message without its numbers, so that it is the same for warnings that differ only in their counts.
func (r Remark) Gist() string {
	return strings.Join(strings.FieldsFunc(r.Message, unicode.IsDigit), "")
}

func (u *update) sumUpWarnings() {
	if u.warnings.hidden > 0 {
		u.remark(Remark{Kind: Warning, Remark: store.Remark{Message: fmt.Sprintf("and %d more of such kinds", u.warnings.hidden)}})
	}
	u.warnings.hidden = 0
}
