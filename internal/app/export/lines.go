package export

import (
	"cmp"
	"os"

	"xmledge/internal/app/output"
	"xmledge/internal/live/tables"
	"xmledge/langs"
)

// lines writes a format of package output to a file.
type lines struct {
	*job
	file    *os.File
	options output.Options
}

func createLines(name string, delimiter output.Delimiter) func(*job, string) (writer, error) {
	return func(j *job, path string) (writer, error) {
		file, err := os.Create(path)
		return &lines{j, file, output.Options{Format: name, Raw: j.CSV.Raw, BOM: j.CSV.BOM, Delimiter: cmp.Or(j.CSV.Delimiter, delimiter)}}, err
	}
}

func (w *lines) table(s *tables.Selection, each func(func([]langs.Item) error) error) error {
	w.options.Columns = s.Names()
	return output.Write(w.ctx, w.env, w.file, w.options, func(emit func(langs.Item) error) error {
		return each(func(cells []langs.Item) error { return emit(langs.Row{Names: w.options.Columns, Items: cells}) })
	})
}

func (w *lines) close(bool) error { return w.file.Close() }
