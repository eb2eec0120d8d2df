package tables

import (
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"

	"xmledge/internal/model/result"
	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// A converter makes one column's cells, and notes what its user should hear of them.
type converter struct {
	Column
	schema string

	strays    int
	examples  []string // distinct strays, or a value with two readings
	strayFile string
}

const mostExamples = 3

func newConverter(c Column) converter { return converter{Column: c, schema: c.Format.Type.Schema()} }

// convert returns nil for no value.
func (c *converter) convert(text string, from *tree.Document) langs.Item {
	if c.Format.Type == scalar.Text {
		if c.readings != nil && c.examples == nil {
			c.noteReadings(text)
		}
		return langs.Atom{Type: c.schema, Value: text}
	}
	if value, ok := c.Format.Read(text); ok {
		return langs.Atom{Type: c.schema, Value: value}
	}
	if !tree.IsBlank(text) {
		c.noteStray(text, from.File)
	}
	return nil
}

func (c *converter) noteReadings(text string) {
	one, ok := c.readings[0].Read(text)
	if other, _ := c.readings[1].Read(text); ok && one != other {
		c.examples = []string{strconv.Quote(scalar.Trim(text)), one, other}
	}
}

func (c *converter) noteStray(text, file string) {
	if c.strays++; c.strays == 1 {
		c.strayFile = file
	}
	if quoted := strconv.Quote(result.Abridge(text, 40)); len(c.examples) < mostExamples && !slices.Contains(c.examples, quoted) {
		c.examples = append(c.examples, quoted)
	}
}

// tell gives notice of what there is to say about the values so far.
func (c *converter) tell(env *langs.Env, table string) {
	name := table + "." + c.Name
	switch {
	case c.strays > 0:
		env.Noticef("%s is %s, so %s became null: %s (first in %s); --type %s=text keeps them",
			name, c.Format, english.Plural(c.strays, "value", ""), strings.Join(c.examples, ", "), c.strayFile, c.Name)
	case c.examples != nil:
		env.Noticef("%s stays text, since %s may be %s or %s; choose with --type %s=%s or --type %[5]s=%[7]s",
			name, c.examples[0], c.examples[1], c.examples[2], c.Name, c.readings[0], c.readings[1])
	case c.hasVersions:
		env.Noticef("%s stays text, since it has values like 1.10 and 1.1, which may be versions; --type %s=decimal makes them numbers", name, c.Name)
	}
}
