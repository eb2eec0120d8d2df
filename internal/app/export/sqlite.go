package export

import (
	"xmledge/internal/live/tables"
	"xmledge/langs"
	"xmledge/store"
)

// database writes an SQLite file, with a foreign key for each table that has one parent.
type database struct {
	*job
	file *store.TableFile
}

func createDatabase(j *job, path string) (writer, error) {
	file, err := store.CreateTableFile(path)
	return &database{j, file}, err
}

func (w *database) table(s *tables.Selection, each func(func([]langs.Item) error) error) error {
	table := s.SQLTable(each)
	for _, other := range w.all {
		if len(s.Table.Parents) == 1 && other.Table == s.Table.Parents[0] && other.Has(tables.IDColumn) {
			table.Parent = other.Table.Name
		}
	}
	return w.file.Add(w.ctx, table)
}

func (w *database) close(complete bool) error { return w.file.Close(complete) }
