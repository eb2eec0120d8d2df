package tree

// Loaded is as much of one block as a document has in memory. It never changes,
// so one goroutine may read a block and hand it to another.
type Loaded struct{ slot }

// HasText reports whether the block's text is among it.
func (l Loaded) HasText() bool { return l.hasText }

// Loaded returns what d has of the block of that number.
func (d *Document) Loaded(number int32) Loaded { return Loaded{*d.slot(number)} }

// Adopt saves d the reading of what another opening of the same stored document has loaded.
func (d *Document) Adopt(number int32, loaded Loaded) {
	if loaded.block == nil {
		return
	}
	s := d.slot(number)
	d.reader.hold(s)
	if s.block = loaded.block; loaded.hasText {
		s.text, s.hasText = loaded.text, true
	}
}

// Release makes the reader's documents let go of their blocks. They load them again when they need them.
func (r *Reader) Release() {
	for i, s := range r.held {
		if s != nil {
			*s, r.held[i] = slot{}, nil
		}
	}
}
