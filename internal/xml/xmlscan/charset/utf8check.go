package charset

import (
	"io"
	"unicode/utf8"
)

// A UTF8Checker passes on a file's bytes, and sees whether they would also do as
// UTF-8. Text in another encoding hardly ever does, unless it is all ASCII.
type UTF8Checker struct {
	Source io.Reader

	wide      bool // a byte was outside ASCII
	disproved bool
	partial   []byte // a character that the last read cut short
}

func (c *UTF8Checker) Read(p []byte) (int, error) {
	n, err := c.Source.Read(p)
	if !c.disproved {
		c.see(p[:n])
	}
	return n, err
}

func (c *UTF8Checker) see(b []byte) {
	for _, next := range b {
		if next < utf8.RuneSelf && len(c.partial) == 0 {
			continue
		}
		if c.wide, c.partial = true, append(c.partial, next); !utf8.FullRune(c.partial) {
			continue
		}
		if c.disproved = !utf8.Valid(c.partial); c.disproved {
			return
		}
		c.partial = c.partial[:0]
	}
}

// SawOnlyUTF8 reports whether the bytes so far are UTF-8 and not all ASCII.
func (c *UTF8Checker) SawOnlyUTF8() bool { return c.wide && !c.disproved && len(c.partial) == 0 }
