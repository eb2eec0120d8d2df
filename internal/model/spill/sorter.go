package spill

import (
	"bytes"
	"iter"
)

// A Sorter gives rows back in the order of their keys. Rows with equal keys keep the
// order in which they came. When memory is short it writes what it holds as a sorted run,
// and in the end it merges the runs.
type Sorter struct {
	batch
	file *file
	runs []run

	keep    int
	ceiling []byte // no row with this key or a later one is wanted
	dropped bool
}

// NewSorter returns an empty Sorter.
func (s *Space) NewSorter() *Sorter { return &Sorter{batch: batch{account: s.Account()}} }

// KeepFirst says that only the first n rows of the order are wanted. The Sorter may then drop others.
func (s *Sorter) KeepFirst(n int) { s.keep = n }

// Dropped reports whether rows have been dropped. If so, only the first that were asked for are right.
func (s *Sorter) Dropped() bool { return s.dropped }

// Wants reports whether Add would keep a row, so that the value of any other need not be made.
func (s *Sorter) Wants(key []byte) bool { return !s.dropped || bytes.Compare(key, s.ceiling) < 0 }

// Add adds a copy of a row.
func (s *Sorter) Add(key, value []byte) {
	if !s.Wants(key) {
		return
	}
	s.add(key, value)
	switch {
	case s.keep > 0 && s.count >= 2*s.keep:
		s.truncate()
	case !s.account.Fits(0):
		s.writeRun()
	}
}

// truncate drops all but the first rows in memory.
func (s *Sorter) truncate() {
	kept := batch{account: s.account.space.Account()}
	for key, value := range s.sorted() {
		if kept.add(key, value); kept.count == s.keep {
			s.ceiling, s.dropped = append(s.ceiling[:0], key...), true
			break
		}
	}
	s.account.Release()
	s.batch = kept
}

func (s *Sorter) writeRun() {
	if s.file == nil {
		s.file = s.account.space.newFile()
	}
	s.runs = append(s.runs, writeRun(s.file, s.sorted()))
	s.empty()
}

func writeRun(f *file, rows iter.Seq2[[]byte, []byte]) run {
	w := newRunWriter(f)
	for key, value := range rows {
		w.add(key, value)
	}
	return w.finish()
}

// Rows yields each key and value in order. They are valid until the next. Add nothing meanwhile.
func (s *Sorter) Rows() iter.Seq2[[]byte, []byte] {
	if s.file == nil {
		return s.sorted()
	}
	if s.count > 0 {
		s.writeRun()
	}
	s.entries, s.spare = nil, nil
	space := s.account.space
	widest := max(int(space.Memory/8)/space.chunkBytes(), 2)
	for len(s.runs) > widest {
		s.mergeRuns(widest)
	}
	return merged(s.file, s.runs)
}

// mergeRuns makes one run of each few.
func (s *Sorter) mergeRuns(few int) {
	from, runs := s.file, s.runs
	defer from.close()
	s.file, s.runs = from.space.newFile(), nil
	for ; len(runs) > 0; runs = runs[min(few, len(runs)):] {
		s.runs = append(s.runs, writeRun(s.file, merged(from, runs[:min(few, len(runs))])))
	}
}

// Reset empties the Sorter, and gives its memory and its file back.
func (s *Sorter) Reset() {
	s.file.close()
	if s.empty(); cap(s.entries) > fewRows {
		s.entries, s.spare = nil, nil
	}
	s.file, s.runs, s.keep, s.dropped = nil, nil, 0, false
}
