package profile

import (
	"xmledge/internal/text/scalar"
	"xmledge/internal/xml/tree"
)

// Scanner profiles one block after another, reusing its memory.
type Scanner struct {
	// NameOf gives the names of paths. It is asked once for each.
	NameOf func(tree.PathID) tree.Name

	block   Block
	paths   []scannedPath // by PathID
	entries []scannedEntry
	pairs   map[place]int32 // into entries
	key     []byte
}

type scannedPath struct {
	role  Role  // 0 until it is known
	entry int32 // 1 + its index in entries, or 0
}

type scannedEntry struct {
	entry
	parent int32 // of the last such element
}

// Scan passes add the keys and numbers of a block's entries.
func (s *Scanner) Scan(records []tree.Record, text string, add func(key []byte, number uint32)) {
	s.scan(records, text, func(e *entry) {
		s.key = e.appendKey(s.key[:0])
		add(s.key, uint32(e.values.Strays))
		add(s.key, uint32(e.values.Values))
	})
}

func (s *Scanner) scan(records []tree.Record, text string, take func(*entry)) {
	if s.pairs == nil {
		s.pairs, s.block.RoleOf = map[place]int32{}, s.roleOf
	}
	s.block.Records, s.block.Text = records, text
	for i := range records {
		switch r := &records[i]; {
		case r.Kind == tree.Attribute:
			s.entryOf(r.Path).values.Add(text[r.Start:r.End])
		case r.Kind == tree.Element:
			s.element(int32(i))
		case r.Kind == tree.Text && r.Parent < 0 && r.Flags&tree.Blank == 0:
			// Its element began in an earlier block. Load passes this on to the element's path.
			s.entryOf(r.Path).addSplitText()
		}
	}
	for i := range s.entries {
		if e := &s.entries[i].entry; !e.isPair || s.entryOf(e.path).facts&notPair == 0 {
			take(e)
		}
	}
	for _, e := range s.entries {
		s.paths[e.path].entry = 0
	}
	clear(s.entries)
	clear(s.pairs)
	s.entries, s.block.Records, s.block.Text = s.entries[:0], nil, ""
}

func (s *Scanner) path(id tree.PathID) *scannedPath {
	if missing := int(id) + 1 - len(s.paths); missing > 0 {
		s.paths = append(s.paths, make([]scannedPath, missing)...)
	}
	return &s.paths[id]
}

func (s *Scanner) roleOf(id tree.PathID) Role {
	p := s.path(id)
	if p.role == 0 {
		p.role = RoleOf(s.NameOf(id))
	}
	return p.role
}

// entryOf returns a pointer that is valid until the next entry is added.
func (s *Scanner) entryOf(id tree.PathID) *entry {
	p := s.path(id)
	if p.entry == 0 {
		s.entries = append(s.entries, scannedEntry{entry: entry{place: place{path: id}}})
		p.entry = int32(len(s.entries))
	}
	return &s.entries[p.entry-1].entry
}

// addSplitText counts text that is only a part of its element's, which is then too long to be of any type.
func (e *entry) addSplitText() {
	e.values.Merge(scalar.Profile{Traits: scalar.Prose, Values: 1})
	e.facts |= Mixed
}

func (s *Scanner) element(index int32) {
	r, c := &s.block.Records[index], s.block.Content(index)
	seen := s.path(r.Path).entry != 0
	e := s.entryOf(r.Path)
	last := &s.entries[s.paths[r.Path].entry-1].parent
	if seen && *last == r.Parent {
		e.facts |= Repeats
	}
	if *last = r.Parent; r.Parent < 0 || s.block.Records[r.Parent].Next < 0 {
		e.facts |= straddles
	}
	if (c.Elements > 0 || r.Next < 0) && !tree.IsBlank(c.Text) {
		e.addSplitText()
	} else if !c.Nil {
		e.values.Add(c.Text)
	}
	if c.Woven {
		e.facts |= Woven
	}
	if c.Attributes+c.Elements == 0 && r.Next >= 0 {
		e.facts |= Bare
	}
	if e.facts&notPair != 0 {
		return
	}
	if pair, ok := s.block.Pair(index, c); !ok || !s.addPair(r, pair) {
		s.entryOf(r.Path).facts |= notPair
	}
}

// addPair reports false if the key repeats.
func (s *Scanner) addPair(r *tree.Record, pair Pair) bool {
	at := place{r.Path, true, pair.Key}
	index, seen := s.pairs[at]
	if !seen {
		index, s.pairs[at] = int32(len(s.entries)), int32(len(s.entries))
		s.entries = append(s.entries, scannedEntry{entry: entry{place: at}})
	} else if s.entries[index].parent == r.Parent {
		return false
	}
	if s.entries[index].parent = r.Parent; !pair.Nil {
		s.entries[index].values.Add(pair.Value)
	}
	return true
}
