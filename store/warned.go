package store

// Warned returns the first documents, by path, that were read with warnings, and how
// many there are in all. A negative limit gives them all.
func (s *Snapshot) Warned(limit int) (files []File, total int64, err error) {
	const condition = "warnings IS NOT NULL"
	if err := s.c.get("SELECT count(*) FROM documents WHERE "+condition, nil, &total); err != nil || total == 0 || limit == 0 {
		return nil, total, err
	}
	for file, err := range s.files("", "", "AND "+condition) {
		if err != nil || len(files) == limit {
			return files, total, err
		}
		files = append(files, file)
	}
	return files, total, nil
}
