package store

import "xmledge/internal/xml/tree"

// Profile adds a key of the profile index, which says what a path's values in the block
// are like. A key's numbers must ascend.
func (b *Batch) Profile(key []byte, number uint32) { b.buffers[profileIndex].Add(key, number) }

// Profiles calls visit with each key of the profile index, once for each segment that has it.
// The key's bytes are valid only during the call. It reports false if the store keeps no profiles.
func (s *Snapshot) Profiles(visit func(key []byte, d Directory) error) (kept bool, err error) {
	if s.store.Lazy() {
		return false, nil
	}
	return true, s.scan(profileIndex, []keyRange{{}}, visit)
}

// PathName returns the name in the last step of a path that Path has numbered.
func (w *Writer) PathName(id tree.PathID) (name tree.Name, err error) {
	err = w.read(func(*connection) error {
		totals, err := w.pathTotals()
		if err == nil {
			_, _, _, parts := parseStep(totals.step(id))
			name = tree.Name{Space: string(parts[0]), Local: string(parts[1]), Prefix: string(parts[2])}
		}
		return err
	})
	return name, err
}
