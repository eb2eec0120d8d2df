package views

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"xmledge/internal/xml/tree"
	"xmledge/store"
)

// A tally is what a view has seen of its values since it was last made afresh. It
// tells a column of numbers with a stray value from one of text, and one that
// matches nothing from one without rows. The store keeps it in a note.
type tally struct {
	HasRows bool          `json:"has_rows"`
	Columns []columnTally `json:"columns"`
}

type columnTally struct {
	HasValues bool `json:"has_values"`
	// Numbers and Others count the values that are not blank, unless the column's type is declared.
	Numbers int64 `json:"numbers"`
	Others  int64 `json:"others"`
	// Strays are the starts of the first few distinct Others, and File is where the very first was.
	Strays []string `json:"strays,omitempty"`
	File   string   `json:"file,omitempty"`
	// Turned says that readers have known the column as one of numbers.
	Turned bool `json:"turned,omitempty"`
}

const maxStrays, maxStrayBytes = 4, 60

func newTally(columns int) tally { return tally{Columns: make([]columnTally, columns)} }

func tallyKey(v *store.View) string { return fmt.Sprintf("view/%d/tally", v.ID) }

// readTally returns an empty one for a view that an older release filled.
func readTally(s *store.Snapshot, v *store.View) (t tally, err error) {
	note, _, err := s.Note(tallyKey(v))
	if json.Unmarshal(note, &t) != nil || len(t.Columns) != len(v.Columns) {
		t = newTally(len(v.Columns))
	}
	return t, err
}

func (t tally) write(w *store.Writer, v *store.View) error {
	note, _ := json.Marshal(t) // Texts and numbers cannot fail to encode.
	return w.PutNote(tallyKey(v), note)
}

func (t tally) clone() tally { return tally{t.HasRows, slices.Clone(t.Columns)} }

// restart is for when every value will be seen again.
func (t tally) restart() {
	for i := range t.Columns {
		t.Columns[i].Numbers, t.Columns[i].Others = 0, 0
	}
}

func (c *columnTally) count(own store.ColumnType, text, file string) {
	if isNumber(own) {
		c.Numbers++
	} else if own != store.BlankColumn {
		if c.Others++; len(c.Strays) == maxStrays {
			return
		}
		start := strings.ToValidUTF8(text[:min(len(text), maxStrayBytes)], "")
		if !slices.Contains(c.Strays, start) {
			c.Strays, c.File = append(slices.Clip(c.Strays), strings.Clone(start)), cmp.Or(c.File, file)
		}
	}
}

// isSpoilt reports whether a column that is text would be taken for one of numbers.
func (c *columnTally) isSpoilt() bool {
	fewKinds := len(c.Strays) < maxStrays && c.Numbers >= int64(len(c.Strays))
	return len(c.Strays) > 0 && (c.Turned || fewKinds || c.Numbers >= c.Others && c.Numbers > 0)
}

// A warning is about a column that may not hold what its readers expect.
type warning struct {
	column string
	empty  bool
	text   string
}

func (w warning) hasSameCause(other warning) bool {
	return w.column == other.column && w.empty == other.empty
}

// warnings has hints about misspelt names if there is a summary.
func (t tally) warnings(v *store.View, r recipe, summary *tree.Summary) (all []warning) {
	table, _ := r.View.(*tableView)
	for i, column := range v.Columns {
		c, about := &t.Columns[i], fmt.Sprintf("warning: the column %s of the view %s", column.Name, v.Name)
		switch {
		case v.Kind == store.RegpathView:
		case column.Type == store.TextColumn && c.isSpoilt():
			all = append(all, warning{column.Name, false, fmt.Sprintf("%s is text, because %s gave %q among its numbers, so SQL compares and sorts it by spelling; %s",
				about, c.File, c.Strays[0], remedy(v, i))})
		case t.HasRows && !c.HasValues && table != nil && i < len(table.columns):
			text := about + " matches nothing in any row, so it is all NULL"
			if summary != nil {
				text = strings.Join(append([]string{text}, table.columns[i].UnknownNames(summary)...), "; ")
			}
			all = append(all, warning{column.Name, true, text})
		}
	}
	return all
}

func remedy(v *store.View, column int) string {
	mend := fmt.Sprintf("mend the value and run `xmledge view refresh %s`", v.Name)
	if column >= len(v.Expressions) {
		return mend
	}
	name, text, _ := strings.Cut(v.Expressions[column], "=")
	return fmt.Sprintf("%s, or define it as '%[2]s=number(%[3]s)' to make such values NULL, or as '%[2]s:text=%[3]s' to keep text", mend, name, text)
}

// warningsOf returns those of a stored view.
func warningsOf(s *store.Snapshot, v *store.View, r recipe) ([]warning, error) {
	t, err := readTally(s, v)
	if len(t.warnings(v, r, nil)) == 0 || err != nil {
		return nil, err
	}
	summary, _ := s.Summary() // It only adds hints.
	return t.warnings(v, r, summary), nil
}

// dropView removes a view and its tally.
func dropView(w *store.Writer, v *store.View) error {
	return cmp.Or(w.DeleteNote(tallyKey(v)), w.DropView(v))
}
