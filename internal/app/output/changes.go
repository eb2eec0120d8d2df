package output

import (
	"bufio"
	"cmp"
	"io"
	"strings"

	"xmledge/internal/model/diff"
)

// Changes shows people the changes that produce emits: each path, and under it what went and what came.
func Changes(w io.Writer, options Options, produce func(emit func(diff.Change) error) error) error {
	p, file := painter{bufio.NewWriter(w), options.Colour}, ""
	line := func(s style, text string) {
		p.paint(s, text)
		p.out.WriteByte('\n')
	}
	err := produce(func(change diff.Change) error {
		if change.File != file {
			file = change.File
			line(magenta, Line(file))
		}
		line(bold, string(change.Kind)+" "+Line(change.Path))
		if change.Kind != diff.Added {
			line(boldRed, marked("  - ", change.Old))
		}
		if change.Kind != diff.Removed {
			line(green, marked("  + ", change.New))
		}
		_, err := p.out.Write(nil)
		return err
	})
	return cmp.Or(err, p.out.Flush())
}

// marked puts a mark before each line of a value.
func marked(mark, value string) string {
	return mark + strings.ReplaceAll(Lines(value), "\n", "\n"+mark)
}
