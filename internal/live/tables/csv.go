package tables

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// csvTable returns a user's own list as a table. Its first line names the columns, whose types
// come from all their values as any table's do. It also returns the keys of the types that it uses.
func csvTable(ctx context.Context, env *langs.Env, name, file string, types Types) (table store.SQLTable, used []string, err error) {
	var columns []Column
	taken := nameSet{IDColumn: true}
	err = readCSV(ctx, file, func(header []string) {
		for i, title := range header {
			columns = append(columns, Column{Name: taken.claim(cmp.Or(strings.TrimSpace(title), "column_"+strconv.Itoa(i+1)))})
		}
	}, func(record []string) error {
		for i, text := range record {
			columns[i].Values.Add(text)
		}
		return nil
	})
	for i := 0; i < len(columns) && err == nil; i++ {
		var key string
		columns[i].fitFormat()
		key, err = types.apply(name, &columns[i])
		used = append(used, key)
	}
	return sqlTable(name, columns, func(read []int, emit func([]langs.Item) error) error {
		converters, cells, source := make([]converter, len(read)), make([]langs.Item, len(read)), &tree.Document{File: file}
		for i, number := range read {
			converters[i] = newConverter(columns[number])
			defer converters[i].tell(env, name)
		}
		return readCSV(ctx, file, func([]string) {}, func(record []string) error {
			for i, number := range read {
				if cells[i] = nil; number < len(record) && record[number] != "" {
					cells[i] = converters[i].convert(record[number], source)
				}
			}
			return emit(cells)
		})
	}), used, err
}

// readCSV passes on each record. One may be shorter than the header, but not longer.
func readCSV(ctx context.Context, path string, begin func(header []string), visit func(record []string) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return cmp.Or(err, fmt.Errorf("%s is read twice, so it must be an ordinary file", path))
	}
	text := bufio.NewReaderSize(transform.NewReader(file, unicode.BOMOverride(transform.Nop)), 64<<10)
	if start, _ := text.Peek(text.Size()); !bytes.Contains(start, []byte("\n")) { // Excel for the Mac has ended lines with CR.
		text = bufio.NewReaderSize(replacingReader{text, '\r', '\n'}, text.Size())
	}
	records := csv.NewReader(text)
	records.Comma, records.FieldsPerRecord = delimiterOf(text), -1
	records.TrimLeadingSpace = records.Comma != '\t'
	width := 0
	for ctx.Err() == nil {
		record, err := records.Read()
		if err == io.EOF && width > 0 {
			return nil
		} else if err == io.EOF {
			return fmt.Errorf("%s is empty; its first line must name the columns", path)
		} else if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		switch line, _ := records.FieldPos(0); {
		case !utf8.ValidString(strings.Join(record, "")):
			return fmt.Errorf("%s:%d: the text is not in UTF-8; save the file as CSV UTF-8", path, line)
		case width == 0:
			width = len(record)
			begin(record)
		case strings.Join(record[min(width, len(record)):], "") != "":
			return fmt.Errorf("%s:%d: got %d cells, but the first line names %d columns", path, line, len(record), width)
		case strings.Join(record, "") != "":
			if err := visit(record[:min(width, len(record))]); err != nil {
				return err
			}
		}
	}
	return context.Cause(ctx)
}

// A replacingReader puts one byte for another.
type replacingReader struct {
	io.Reader
	old, new byte
}

func (r replacingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	copy(p, bytes.ReplaceAll(p[:n], []byte{r.old}, []byte{r.new}))
	return n, err
}

// delimiterOf returns the commonest of those that spreadsheets write, outside the quotes of the first
// line. It obeys and drops a first line such as "sep=;".
func delimiterOf(text *bufio.Reader) rune {
	start, _ := text.Peek(text.Size()) // A short file gives less.
	line, _, _ := bytes.Cut(bytes.TrimLeft(start, "\r\n"), []byte("\n"))
	if named, ok := bytes.CutPrefix(bytes.TrimSuffix(line, []byte("\r")), []byte("sep=")); ok && len(named) == 1 {
		_, _ = text.Discard(len("sep=;")) // It has been seen.
		return rune(named[0])
	}
	counts, quoted, best := map[byte]int{}, false, byte(',')
	for _, c := range line {
		if quoted = quoted != (c == '"'); !quoted && strings.IndexByte(",;\t|", c) >= 0 {
			if counts[c]++; counts[c] > counts[best] {
				best = c
			}
		}
	}
	return rune(best)
}
