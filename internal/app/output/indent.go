package output

import (
	"io"
	"strings"
)

// jsonIndenter lays out JSON as it passes. Unlike json.Indent, it needs no value whole.
type jsonIndenter struct {
	w                 io.Writer
	out               []byte
	depth             int
	inString, escaped bool
	opened            bool // a bracket has just opened, and may close on the same line
}

func (j *jsonIndenter) Write(p []byte) (int, error) {
	j.out = j.out[:0]
	for _, c := range p {
		if j.inString {
			j.out, j.inString, j.escaped = append(j.out, c), j.escaped || c != '"', !j.escaped && c == '\\'
		} else if c != '\n' || j.depth == 0 {
			j.take(c)
		}
	}
	if _, err := j.w.Write(j.out); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (j *jsonIndenter) take(c byte) {
	closes := c == '}' || c == ']'
	if closes {
		j.depth--
	}
	if j.opened != closes {
		j.newLine()
	}
	j.out, j.inString, j.opened = append(j.out, c), c == '"', c == '{' || c == '['
	switch {
	case j.opened:
		j.depth++
	case c == ':':
		j.out = append(j.out, ' ')
	case c == ',':
		j.newLine()
	}
}

func (j *jsonIndenter) newLine() {
	const deepest = 40
	j.out = append(append(j.out, '\n'), strings.Repeat("  ", min(j.depth, deepest))...)
}
