package store

// What a standing query on streams needs to go on after a restart. It is
// written in the transaction of the rows that it accounts for.

// StandingMarks passes each mark of a recorded query to visit.
func (s *Snapshot) StandingMarks(name string, visit func(source, file string, mark []byte) error) error {
	var source, file string
	var mark blob
	return s.c.each("SELECT source, file, mark FROM standing_marks WHERE name = ?", []any{name},
		[]any{&source, &file, &mark}, func() error { return visit(source, file, mark) })
}

// PutStandingMark records how far a query has read one file of a source. No mark forgets the file.
func (w *Writer) PutStandingMark(name, source, file string, mark []byte) error {
	return w.do(func(c *connection) error {
		if len(mark) == 0 {
			return c.exec("DELETE FROM standing_marks WHERE name = ? AND source = ? AND file = ?", name, source, file)
		}
		return c.exec("INSERT OR REPLACE INTO standing_marks VALUES (?, ?, ?, ?)", name, source, file, mark)
	})
}

// StandingWindows passes each window that a recorded query is keeping to visit, oldest first within a side.
func (s *Snapshot) StandingWindows(name string, visit func(side int, number int64, data []byte) error) error {
	var side int
	var number int64
	var data blob
	return s.c.each("SELECT side, number, data FROM standing_windows WHERE name = ? ORDER BY side, number", []any{name},
		[]any{&side, &number, &data}, func() error { return visit(side, number, data) })
}

// PutStandingWindow records a window that one side of a query's join is keeping.
func (w *Writer) PutStandingWindow(name string, side int, number int64, data []byte) error {
	return w.do(func(c *connection) error {
		return c.exec("INSERT OR REPLACE INTO standing_windows VALUES (?, ?, ?, ?)", name, side, number, data)
	})
}

// DropStandingWindows forgets a side's windows whose numbers are below one.
func (w *Writer) DropStandingWindows(name string, side int, below int64) error {
	return w.do(func(c *connection) error {
		return c.exec("DELETE FROM standing_windows WHERE name = ? AND side = ? AND number < ?", name, side, below)
	})
}
