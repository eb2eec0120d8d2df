package xmlscan

// Options say how to read a document. The zero value reads it with repairs, the default
// limits and no external resources.
type Options struct {
	File   string // names the document in errors, and is the base of its relative identifiers
	Strict bool   // no repairs
	// Encoding is that of a file which declares none, or whose bytes disprove its label.
	Encoding string
	// Recover reads past the flaws that have more than one reading, unless Strict is set.
	Recover  bool
	XInclude bool // put what each xi:include element names in its place
	// Growth, if not nil, is asked when a second root element has ended.
	Growth Growth
	// EditedFrom, if positive, says that the text is the result of an edit. Nothing in it is
	// recovered, and from that offset on only entity names and surrogate pairs are repaired.
	EditedFrom int64
	Limits     Limits
	Resolver   Resolver  // nil reads no external DTD or entity
	Cache      *DTDCache // nil parses every DTD anew
	// Series reads any number of documents, one after another. Each ends with its root
	// element; Depth is then 0. After an error, Skip moves on to the next.
	Series bool
}

// A Growth knows whether a file is still being written. If one with several roots is,
// a record that its end cuts short is no fault.
type Growth interface{ Growing() bool }

// Limits bound what a document may cost. A field that is not positive means its default.
type Limits struct {
	Depth        int // of elements
	ValueBytes   int // in one text, tag, comment, instruction or DOCTYPE
	NameBytes    int // in one name or namespace
	Attributes   int // on one element
	Names        int // distinct names in a document
	EntityGrowth int // how many times its own size entities and defaults may add to a document, past 8 MB
}

// DefaultLimits returns the limits that zero fields stand for.
func DefaultLimits() Limits {
	return Limits{Depth: 10_000, ValueBytes: 128 << 20, NameBytes: 64 << 10, Attributes: 10_000, Names: 250_000, EntityGrowth: 100}
}

func (l Limits) orDefaults() Limits {
	or := func(n, fallback int) int {
		if n > 0 {
			return n
		}
		return fallback
	}
	d := DefaultLimits()
	return Limits{
		Depth:        or(l.Depth, d.Depth),
		ValueBytes:   or(l.ValueBytes, d.ValueBytes),
		NameBytes:    or(l.NameBytes, d.NameBytes),
		Attributes:   or(l.Attributes, d.Attributes),
		Names:        or(l.Names, d.Names),
		EntityGrowth: or(l.EntityGrowth, d.EntityGrowth),
	}
}
