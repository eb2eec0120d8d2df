package tables

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"xmledge/internal/model/result"
	"xmledge/internal/text/scalar"
	"xmledge/langs"
)

// Info describes a table to programs.
type Info struct {
	Name string `json:"name"`
	Path string `json:"path"`
	// Parent is the table in whose rows this one's usually lie, or nil.
	Parent  *string      `json:"parent"`
	Rows    int64        `json:"rows"`
	Columns []ColumnInfo `json:"columns"`
}

// ColumnInfo describes a column. The type of a list is that of its values.
type ColumnInfo struct {
	Name string      `json:"name"`
	Path string      `json:"path"`
	Type scalar.Type `json:"type"`
	List bool        `json:"list,omitempty"`
}

// Info describes the selection. Rows counts the whole table's.
func (s *Selection) Info() Info {
	t := s.Table
	info := Info{Name: t.Name, Path: t.Path, Rows: t.Rows, Columns: []ColumnInfo{}}
	if len(t.Parents) > 0 {
		info.Parent = &t.Parents[0].Name
	}
	for _, c := range s.Columns {
		if c.source != nil {
			info.Columns = append(info.Columns, ColumnInfo{c.Name, c.Path, c.Format.Type, c.List})
		}
	}
	return info
}

// sampledRows is how many of a table's first rows show what its values are like.
const sampledRows = 100

var errEnough = errors.New("enough rows")

// Sample is a table's first rows, with their values cut short.
type Sample struct {
	Rows [][]langs.Item
	// Values has the distinct values of each column.
	Values [][]string
}

// Sample reads the first rows, and cuts each value to some characters. It makes no remarks.
func (s *Selection) Sample(characters int) (sample Sample, err error) {
	sample.Values = make([][]string, len(s.Columns))
	err = s.newRowReader().each(func(cells []langs.Item) error {
		row := make([]langs.Item, len(cells))
		for i, cell := range cells {
			if cell == nil {
				continue
			}
			text := result.Abridge(result.Cut(cell.String(), 64*characters), characters)
			if row[i] = (langs.Atom{Type: result.TypeOf(cell), Value: text}); text != "" && !slices.Contains(sample.Values[i], text) {
				sample.Values[i] = append(sample.Values[i], text)
			}
		}
		if sample.Rows = append(sample.Rows, row); len(sample.Rows) == sampledRows {
			return errEnough
		}
		return nil
	})
	if err == errEnough {
		err = nil
	}
	return sample, err
}

// Telling returns the numbers of the columns that have values in the first few rows, those that say most
// about a row first: they differ from row to row and are no long codes, or else lie near the top of the record.
func (s Sample) Telling(columns []Column, rows int) (numbers []int) {
	filled := make([]int, len(columns))
	for _, row := range s.Rows[:min(rows, len(s.Rows))] {
		for i, cell := range row {
			if cell != nil && cell.String() != "" {
				if filled[i]++; filled[i] == 1 {
					numbers = append(numbers, i)
				}
			}
		}
	}
	variety := func(i int) int {
		if first := s.Values[i][0]; strings.HasSuffix(first, "…") && !strings.Contains(first, " ") || strings.HasSuffix(columns[i].Name, "chemaLocation") {
			return 0
		}
		return min(len(s.Values[i]), 3)
	}
	slices.SortFunc(numbers, func(a, b int) int { return cmp.Or(filled[b]-filled[a], variety(b)-variety(a), a-b) })
	return numbers
}
