package mirror

import (
	"fmt"

	"xmledge/store"
)

// A thousand files that lack one DTD must not hide a failure among their warnings.
const (
	maxAlike    = 3
	maxMessages = 40
)

// warnings counts an update's warnings. Only its done uses them, one call at a time.
type warnings struct {
	shown  map[string]int // by message
	hidden int
}

func (u *update) warn(path string, warning store.Remark) {
	w := &u.warnings
	if n := w.shown[warning.Message]; n >= maxAlike || n == 0 && len(w.shown) >= maxMessages {
		w.hidden++
		return
	}
	if w.shown == nil {
		w.shown = map[string]int{}
	}
	w.shown[warning.Message]++
	u.remark(Remark{Path: path, Kind: Warning, Remark: warning})
}

func (u *update) sumUpWarnings() {
	if u.warnings.hidden > 0 {
		u.remark(Remark{Kind: Warning, Remark: store.Remark{Message: fmt.Sprintf("and %d more of such kinds", u.warnings.hidden)}})
	}
	u.warnings.hidden = 0
}
