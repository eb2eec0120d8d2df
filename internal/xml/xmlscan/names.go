package xmlscan

import (
	"fmt"

	"xmledge/internal/xml/xmlscan/dtd"
	"xmledge/internal/xml/xmlscan/lex"
)

const (
	recentSlots   = 1 << 10
	maxKeptNames  = 4096    // spellings that a table carries over to the next file
	maxKeptText   = 4 << 20 // bytes of names and DTDs that it may hold on to meanwhile
	meanNameBytes = 256     // that a document with as many names as the limit allows may have
	nameSlab      = 16      // Names allocated at once
)

// A qname is a name as it is spelt, with what the scanner last learnt about it.
type qname struct {
	text, local string
	short       shortName
	prefix      *prefix
	prefixed    bool
	declares    *prefix // if it is xmlns or xmlns:PREFIX
	isID        bool    // xml:id

	tag uint64 // the last start tag that had it as an attribute

	era   uint64 // in which the fields below were set
	plain *Name  // in no namespace
	bound *Name  // in the namespace boundTo
	// boundTo is compared with the prefix's namespace to see whether bound still holds.
	boundTo *namespace

	declarations
}

// A nameTable interns names and tracks the namespaces in scope. Spellings outlive a
// document, which makes small files cheap; Names belong to one era.
type nameTable struct {
	recent    [recentSlots]*qname // by a quick hash, in front of spellings
	short     [recentSlots]*qname // the same, by shortName
	spellings map[string]*qname
	prefixes  map[string]*prefix
	spaces    map[string]*namespace
	bound     map[boundName]*Name
	shadowed  []binding
	slab      []Name

	text    int // bytes of all spellings and namespaces
	lastDTD *dtd.DTD
	dtdText int // size of the DTDs that spellings may point into

	era   uint64
	count int    // Names in this era
	seen  int    // spellings in this era
	tag   uint64 // counts start tags
}

type boundName struct {
	qname *qname
	space *namespace
}

// reset begins a new era.
func (t *nameTable) reset() {
	t.unbind(0)
	if t.spellings == nil || t.overgrown() {
		*t = nameTable{
			spellings: map[string]*qname{},
			prefixes:  map[string]*prefix{"xml": {text: "xml", space: &namespace{uri: XML}}},
			spaces:    map[string]*namespace{},
			bound:     map[boundName]*Name{},
		}
	}
	clear(t.bound)
	t.era++
	t.count, t.seen = 0, 0
}

// overgrown reports whether the table holds more than is worth carrying to another document.
func (t *nameTable) overgrown() bool {
	return len(t.spellings)+len(t.bound)+len(t.spaces) > maxKeptNames || t.text+t.dtdText > maxKeptText
}

// meet notes that spellings are about to point into d.
func (t *nameTable) meet(d *dtd.DTD) {
	if d != t.lastDTD {
		t.lastDTD, t.dtdText = d, t.dtdText+d.Size
	}
}

// keepText accounts for a new spelling or namespace of n bytes.
func (s *Scanner) keepText(n int) error {
	t := &s.names
	t.text += n
	if limit := s.options.Limits.Names; (t.text-maxKeptText)/meanNameBytes > limit || len(t.spaces)-maxKeptNames > limit {
		return fmt.Errorf("the document's names and namespaces take more room than the limit of %d distinct names allows (the setting limits.names)", limit)
	}
	return nil
}

// scanName reads the name at b[from]; want describes it for an error.
func (s *Scanner) scanName(b []byte, from int, want string) (q *qname, end int, err error) {
	if q = s.names.recognise(b[from:]); q != nil {
		return q, from + len(q.text), nil
	}
	if q, end, err = s.scanAnyName(b, from, want); err == nil {
		s.names.short[q.short.slot()] = q
	}
	return q, end, err
}

func (s *Scanner) scanAnyName(b []byte, from int, want string) (q *qname, end int, err error) {
	var hash uint32
	for end = from; end < len(b) && byteClass[b[end]]&inName != 0; end++ {
		hash = hash*31 + uint32(b[end])
	}
	if end == len(b) {
		if err := s.expander.CheckName(lex.NameLen(b[from:])); err != nil {
			return nil, 0, s.blame(from, err)
		}
		return nil, 0, errShort
	}
	slot := &s.names.recent[hash%recentSlots]
	if q = *slot; q != nil && q.era == s.names.era && q.text == string(b[from:end]) {
		return q, end, nil
	}
	if end = from + lex.NameLen(b[from:end]); end == from {
		return nil, 0, s.unexpected(from, want)
	}
	if q, err = s.intern(b[from:end]); err != nil {
		return nil, 0, s.blame(from, err)
	}
	*slot = q
	return q, end, nil
}

// intern returns the qname for a well-formed XML name.
func (s *Scanner) intern(text []byte) (*qname, error) {
	t := &s.names
	if err := s.expander.CheckName(len(text)); err != nil {
		return nil, err
	}
	q := t.spellings[string(text)]
	if q == nil {
		if n, _ := lex.ValidPrefix(text); n < len(text) {
			return nil, fmt.Errorf("in a name, %s", lex.BadCharacter(text[n:], s.Encoding()).Refusal())
		}
		err := s.keepText(len(text))
		if err == nil {
			q, err = t.newQName(string(text))
		}
		if err != nil {
			return nil, err
		}
		t.spellings[q.text] = q
	}
	if q.era != t.era {
		if t.seen++; t.seen > s.options.Limits.Names {
			return nil, s.tooManyNames()
		}
		q.era, q.plain, q.bound, q.boundTo, q.defaults = t.era, nil, nil, nil, q.defaults[:0]
	}
	return q, nil
}

func (t *nameTable) newQName(text string) (*qname, error) {
	before, local, err := lex.SplitName(text)
	if err != nil {
		return nil, err
	}
	q := &qname{text: text, short: shortNameOf(text), local: local, prefix: t.prefix(before), prefixed: before != "", isID: text == "xml:id"}
	if text == "xmlns" {
		q.declares = q.prefix
	} else if before == "xmlns" {
		q.declares = t.prefix(local)
	}
	return q, nil
}

func (t *nameTable) prefix(text string) *prefix {
	p := t.prefixes[text]
	if p == nil {
		p = &prefix{text: text}
		t.prefixes[text] = p
	}
	return p
}

func (s *Scanner) tooManyNames() error {
	return fmt.Errorf("the document has more distinct names than the limit of %d (the setting limits.names)", s.options.Limits.Names)
}

func (s *Scanner) newName(space, local, prefix string) (*Name, error) {
	t := &s.names
	if t.count == s.options.Limits.Names {
		return nil, s.blame(s.pos, s.tooManyNames())
	}
	if len(t.slab) == 0 {
		t.slab = make([]Name, nameSlab)
	}
	name := &t.slab[0]
	*name = Name{Space: space, Local: local, Prefix: prefix, ID: t.count}
	t.slab, t.count = t.slab[1:], t.count+1
	return name, nil
}

// plainName returns the Name of an unprefixed q in no namespace.
func (s *Scanner) plainName(q *qname) (name *Name, err error) {
	if q.plain == nil {
		q.plain, err = s.newName("", q.local, "")
	}
	return q.plain, err
}

// boundName returns the Name that has q's prefix and the given namespace and local part.
func (s *Scanner) boundName(q *qname, space *namespace, local string) (name *Name, err error) {
	if q.boundTo == space {
		return q.bound, nil
	}
	key := boundName{q, space}
	if name = s.names.bound[key]; name == nil {
		if name, err = s.newName(space.uri, local, q.prefix.text); err != nil {
			return nil, err
		}
		s.names.bound[key] = name
	}
	q.bound, q.boundTo = name, space
	return name, nil
}
