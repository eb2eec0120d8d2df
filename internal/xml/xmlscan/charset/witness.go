package charset

import (
	"io"
	"unicode/utf8"
)

// A Witness passes on a file's bytes, and sees whether they would also do as
// UTF-8. Text in another encoding hardly ever does, unless it is all ASCII.
type Witness struct {
	Source io.Reader

	wide      bool // a byte was outside ASCII
	disproved bool
	partial   []byte // a character that the last read cut short
}

func (w *Witness) Read(p []byte) (int, error) {
	n, err := w.Source.Read(p)
	if !w.disproved {
		w.see(p[:n])
	}
	return n, err
}

func (w *Witness) see(b []byte) {
	for _, c := range b {
		if c < utf8.RuneSelf && len(w.partial) == 0 {
			continue
		}
		if w.wide, w.partial = true, append(w.partial, c); !utf8.FullRune(w.partial) {
			continue
		}
		if w.disproved = !utf8.Valid(w.partial); w.disproved {
			return
		}
		w.partial = w.partial[:0]
	}
}

// SawOnlyUTF8 reports whether the bytes so far are UTF-8 and not all ASCII.
func (w *Witness) SawOnlyUTF8() bool { return w.wide && !w.disproved && len(w.partial) == 0 }
