package output

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"xmledge/internal/live/tables"
	"xmledge/internal/model/result"
	"xmledge/langs"
)

// An overview keeps to lines of about lineWidth, and shows shownRows of a table.
const lineWidth, shownRows, cellWidth = 100, 3, 28

// Overview shows people the first few tables with some of their values, and names the others.
func Overview(w io.Writer, options Options, selections []*tables.Selection, shown int) error {
	p := painter{bufio.NewWriter(w), options.Colour}
	for shown > 1 && len(selections[shown-1].Info().Columns) == 0 {
		shown--
	}
	for i, s := range selections[:shown] {
		sample, err := s.Sample(cellWidth)
		if err != nil {
			return err
		}
		p.out.WriteString(strings.Repeat("\n", min(i, 1)))
		p.heading(s)
		p.sample(s.Columns, sample)
	}
	if rest := selections[shown:]; len(rest) > 0 {
		var names []string
		for _, s := range rest {
			names = append(names, fmt.Sprintf("%s (%s)", s.Table.Name, humanize.Comma(s.Table.Rows)))
		}
		fmt.Fprintf(p.out, "\n%s\n", fitting(english.Plural(len(rest), "more table", "")+": ", names, ", ", lineWidth))
	}
	return p.out.Flush()
}

func (p painter) heading(s *tables.Selection) {
	info := s.Info()
	p.paint(boldRed, Line(info.Name))
	fmt.Fprintf(p.out, ": %s %s, %s, from ", humanize.Comma(info.Rows), english.PluralWord(int(info.Rows), "row", ""), english.Plural(len(info.Columns), "column", ""))
	p.paint(faint, Line(info.Path))
	p.out.WriteByte('\n')
}

// sample shows as many of the telling columns as fit on a line, in the table's order.
func (p painter) sample(columns []tables.Column, sample tables.Sample) {
	rows := sample.Rows[:min(shownRows, len(sample.Rows))]
	var chosen []int
	room := lineWidth
	for _, number := range sample.Telling(columns, shownRows) {
		width := displayWidth(columns[number].Name)
		for _, row := range rows {
			if row[number] != nil {
				width = max(width, displayWidth(row[number].String()))
			}
		}
		if width+2 <= room || chosen == nil {
			chosen, room = append(chosen, number), room-width-2
		}
	}
	slices.Sort(chosen)
	t := table{painter: p}
	for _, row := range rows {
		names, cells := []string{""}, []cell{{}} // An empty column indents the others.
		for _, number := range chosen {
			text := ""
			if row[number] != nil {
				text = row[number].String()
			}
			c := columns[number]
			names, cells = append(names, c.Name), append(cells, newCell(text, c.Format.Type.IsNumber() && !c.List))
		}
		if chosen != nil {
			t.add(names, cells)
		}
	}
	t.end()
}

// Columns shows people all of a table's columns, each with its type, its place and some values.
func Columns(w io.Writer, options Options, s *tables.Selection) error {
	sample, err := s.Sample(cellWidth)
	if err != nil {
		return err
	}
	p := painter{bufio.NewWriter(w), options.Colour}
	p.heading(s)
	t := table{painter: p}
	for i, c := range s.Columns {
		kind := string(c.Format.Type)
		if c.List {
			kind += " list"
		}
		values := result.List(sample.Values[i][:min(shownRows, len(sample.Values[i]))]).String()
		t.add([]string{"", "column", "type", "values"}, []cell{{}, newCell(c.Name, false), newCell(kind, false), newCell(result.Abridge(values, 2*cellWidth), false)})
	}
	t.end()
	return p.out.Flush()
}

// fitting joins as many texts as fit in a width, and marks the rest as left out.
func fitting(start string, texts []string, separator string, width int) string {
	for i, text := range texts {
		if i > 0 && displayWidth(start+text) > width {
			return start + "…"
		}
		start += Line(text) + separator
	}
	return strings.TrimSuffix(start, separator)
}

// RowsOf returns what gives a table's rows to a format. They are read ahead, unless the format may be a plugin's, which can query the snapshot.
func RowsOf(s *tables.Selection, format string) func(emit func(langs.Item) error) error {
	if format != result.Data && slices.Contains(result.FormatNames(nil), format) {
		return s.EachRowAhead
	}
	return s.EachRow
}
