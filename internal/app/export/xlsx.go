package export

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"xmledge/internal/app/output"
	"xmledge/internal/live/tables"
	"xmledge/internal/text/scalar"
	"xmledge/langs"
)

// workbook writes a sheet for each table. Text is always an inline string, which is never run as a formula.
type workbook struct {
	*job
	path   string
	book   *excelize.File
	sheets map[string]bool // in lower case
}

// excelDigits is how many digits a number keeps there.
const excelDigits = 15

func createWorkbook(j *job, path string) (writer, error) {
	// A long sheet waits on the target's disk, in a folder that goes away with any outcome.
	book := excelize.NewFile(excelize.Options{TmpDir: filepath.Dir(filepath.Dir(path))})
	return &workbook{j, path, book, map[string]bool{}}, nil
}

func tooLarge(format string, args ...any) error {
	return fmt.Errorf(format+"; choose less with --where, --columns or --limit, or export to .csv, .parquet or .sqlite", args...)
}

func (w *workbook) table(s *tables.Selection, each func(func([]langs.Item) error) error) error {
	tooLong := tooLarge("%s has more rows than the %d that a sheet holds", s.Table.Name, excelize.TotalRows-1)
	switch {
	case len(s.Columns) > excelize.MaxColumns:
		return tooLarge("%s has more columns than the %d that a sheet holds", s.Table.Name, excelize.MaxColumns)
	case s.IsWhole() && min(s.Table.Rows, cmp.Or(int64(w.Limit), s.Table.Rows)) >= excelize.TotalRows:
		return tooLong
	}
	sheet, styles, err := w.beginSheet(s)
	if err != nil {
		return err
	}
	line, values := 1, make([]any, len(s.Columns))
	err = each(func(cells []langs.Item) (err error) {
		if line++; line > excelize.TotalRows {
			return tooLong
		}
		for i, cell := range cells {
			if values[i], err = excelValue(cell, styles[i]); err != nil {
				return tooLarge("row %d of %s.%s %w", line-1, s.Table.Name, s.Columns[i].Name, err)
			}
		}
		return sheet.SetRow("A"+strconv.Itoa(line), values)
	})
	return cmp.Or(err, sheet.Flush())
}

// beginSheet writes a frozen header, and returns the style of each column.
func (w *workbook) beginSheet(s *tables.Selection) (sheet *excelize.StreamWriter, styles []int, err error) {
	name := w.sheetName(s.Table.Name)
	if len(w.sheets) == 1 {
		err = w.book.SetSheetName(w.book.GetSheetName(0), name)
	} else {
		_, err = w.book.NewSheet(name)
	}
	if err == nil {
		sheet, err = w.book.NewStreamWriter(name)
	}
	if err != nil {
		return nil, nil, err
	}
	bold, err := w.book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	header := make([]any, len(s.Columns))
	for i, c := range s.Columns {
		numberFormat, width := excelLayout(c)
		style, failure := w.book.NewStyle(&excelize.Style{CustomNumFmt: &numberFormat})
		err = errors.Join(err, failure, sheet.SetColWidth(i+1, i+1, float64(min(max(width, utf8.RuneCountInString(c.Name))+2, 50))))
		header[i], styles = excelize.Cell{StyleID: bold, Value: c.Name}, append(styles, style)
		if c.Format.Type == scalar.Timestamp && c.Values.Traits&scalar.Zoned != 0 {
			w.env.Noticef("a spreadsheet has no time zones, so %s.%s is written in UTC; --type %[2]s=text keeps them", s.Table.Name, c.Name)
		}
	}
	frozen := sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"})
	return sheet, styles, errors.Join(err, frozen, sheet.SetRow("A1", header))
}

// sheetName shortens a name to what Excel takes, and keeps it distinct. "History" is Excel's own.
func (w *workbook) sheetName(table string) string {
	for n := 1; ; n++ {
		suffix := strings.TrimSuffix("~"+strconv.Itoa(n), "~1")
		name := []rune(table)
		for len(utf16.Encode(name))+len(suffix) > excelize.MaxSheetNameLength {
			name = name[:len(name)-1]
		}
		if key := strings.ToLower(string(name) + suffix); !w.sheets[key] && key != "history" {
			w.sheets[key] = true
			return string(name) + suffix
		}
	}
}

// excelLayout returns how a column's numbers are shown, and about how many characters its values have.
func excelLayout(c tables.Column) (numberFormat string, width int) {
	switch v := c.Values; {
	case c.List || c.Format.Type == scalar.Text:
		return "@", 24
	case c.Format.Type == scalar.Date:
		return "yyyy-mm-dd", 10
	case c.Format.Type == scalar.Timestamp:
		return "yyyy-mm-dd hh:mm:ss", 19
	case c.Format.Type == scalar.Integer:
		return "0", max(int(v.Whole)+1, 8)
	case c.Format.Type == scalar.Decimal && v.Scale > 0 && v.Scale <= 4:
		return "0." + strings.Repeat("0", int(v.Scale)), int(v.Whole+v.Scale) + 2
	}
	return "General", 12
}

var errLongCell = fmt.Errorf("is longer than the %d characters that a cell holds", excelize.TotalCellChars)

// excelValue leaves as text what Excel would change: a number of too many digits, or a date before its calendar.
func excelValue(cell langs.Item, style int) (any, error) {
	if cell == nil {
		return nil, nil
	}
	atom, _ := cell.(langs.Atom)
	text := cell.String()
	switch atom.Type {
	case "xs:boolean":
		return text == "true", nil
	case "xs:integer", "xs:decimal":
		if n, err := strconv.ParseFloat(text, 64); err == nil && excelHolds(text, atom.Type) {
			return excelize.Cell{StyleID: style, Value: n}, nil
		}
	case "xs:date", "xs:dateTime":
		if days, ok := excelDays(text); ok {
			return excelize.Cell{StyleID: style, Value: days}, nil
		}
	}
	if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
		return nil, errLongCell
	}
	return excelize.Cell{StyleID: style, Value: text}, nil
}

// excelHolds lets a fraction be one that a program printed from a double, which the file keeps exactly.
func excelHolds(number, schema string) bool {
	if schema == "xs:decimal" {
		_, exact := scalar.Float(number)
		return exact
	}
	return len(strings.TrimPrefix(number, "-")) <= excelDigits
}

// excelDays counts from 30 December 1899, which is right for the days after February 1900.
func excelDays(text string) (days float64, ok bool) {
	m, ok := scalar.ReadMoment(text, "")
	at := m.Clock()
	if m.HasTime {
		at = m.Instant()
	}
	const day = 24 * 60 * 60
	seconds := at.Unix() - time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Unix()
	exact := float64(seconds) + float64(at.Nanosecond())/1e9
	if days = exact / day; math.FMA(days, day, -exact) < 0 {
		days = math.Nextafter(days, math.Inf(1)) // A program that cuts off fractions would show the second before.
	}
	return days, ok && seconds > 60*day
}

func (w *workbook) close(complete bool) error {
	defer w.book.Close()
	if !complete {
		return nil
	}
	file, err := os.Create(w.path)
	if err != nil {
		return err
	}
	// Left to itself, the library would gather the whole file in memory.
	w.book.SetZipWriter(func(io.Writer) excelize.ZipWriter { return zip.NewWriter(output.Interruptible(w.ctx, file)) })
	return errors.Join(w.book.Write(io.Discard), file.Close())
}
