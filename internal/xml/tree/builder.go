package tree

import (
	"errors"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"unsafe"
)

// Builder makes trees in memory, one at a time. The first node given is the
// root, and may be of any kind. The caller keeps to XML's shape: declarations
// and attributes come straight after their element's start.
type Builder struct {
	summary *Summary
	records []Record
	text    []byte
	open    []int32
	xml11   bool
}

// NewBuilder returns a Builder that numbers its paths in summary. Builders on
// one goroutine may share a summary; a store's summary may not be used.
func NewBuilder(summary *Summary) *Builder { return &Builder{summary: summary} }

var errTooLarge = errors.New("a tree in memory is over the limit of 2 GB")

func (b *Builder) add(kind Kind, role Role, name Name, value string) {
	if len(value) > math.MaxInt32-len(b.text) {
		panic(Fault{errTooLarge})
	}
	r := Record{Parent: -1, Next: int32(len(b.records)) + 1, Start: uint32(len(b.text)), Kind: kind}
	path := b.summary.Root()
	if len(b.open) > 0 {
		r.Parent = b.open[len(b.open)-1]
		path = b.summary.Paths[b.records[r.Parent].Path]
	}
	if kind != DocumentNode {
		r.Path = b.summary.Child(path, kind, role, name).ID
	}
	b.text = append(b.text, value...)
	r.End = uint32(len(b.text))
	b.records = append(b.records, r)
}

// StartDocument opens a document node, which must be the root.
func (b *Builder) StartDocument() { b.start(DocumentNode, Name{}) }

// StartElement opens an element.
func (b *Builder) StartElement(name Name) { b.start(Element, name) }

func (b *Builder) start(kind Kind, name Name) {
	b.add(kind, Plain, name, "")
	b.open = append(b.open, int32(len(b.records)-1))
}

// End closes the innermost open element or document.
func (b *Builder) End() {
	r := &b.records[b.open[len(b.open)-1]]
	r.Next, r.End = int32(len(b.records)), uint32(len(b.text))
	if r.End-r.Start > MaxPassage {
		r.Flags &^= Mixed
	}
	b.open = b.open[:len(b.open)-1]
}

// Namespace declares a prefix on the open element. An empty space undoes a declaration.
func (b *Builder) Namespace(prefix, space string) {
	b.add(Namespace, Plain, Name{Local: prefix}, space)
}

// Attribute adds an attribute.
func (b *Builder) Attribute(name Name, role Role, value string) { b.add(Attribute, role, name, value) }

// Comment adds a comment.
func (b *Builder) Comment(value string) { b.add(Comment, Plain, Name{}, value) }

// Instruction adds a processing instruction.
func (b *Builder) Instruction(target, value string) {
	b.add(Instruction, Plain, Name{Local: target}, value)
}

// Text adds text. It joins a text node just before it, and empty text makes no
// node unless it is the root.
func (b *Builder) Text(value string) {
	if len(b.open) == 0 {
		b.add(Text, Plain, Name{}, value)
		return
	}
	if value == "" {
		return
	}
	parent, flags := b.open[len(b.open)-1], Blank
	if last := b.records[len(b.records)-1]; last.Kind == Text && last.Parent == parent {
		b.add(Text, Plain, Name{}, value)
		b.records = b.records[:len(b.records)-1]
		b.records[len(b.records)-1].End, flags = uint32(len(b.text)), last.Flags
	} else {
		b.add(Text, Plain, Name{}, value)
	}
	if !IsBlank(value) {
		flags = 0
		b.records[parent].Flags |= Mixed
	}
	b.records[len(b.records)-1].Flags = flags
}

// HasContent reports whether the open node has a child yet.
func (b *Builder) HasContent() bool {
	open, last := b.open[len(b.open)-1], int32(len(b.records)-1)
	return last != open && (b.records[last].Parent != open || !b.records[last].Kind.InTag())
}

// Size returns about how many bytes the tree so far takes.
func (b *Builder) Size() int { return len(b.text) + 24*len(b.records) }

// Copy adds a copy of n and its subtree. An element keeps the namespaces in
// scope. A document gives its children, unless the copy is the root.
func (b *Builder) Copy(n Node) { b.CopyInSteps(n, func() {}) }

// CopyInSteps is Copy, but calls between after each block of a stored node.
func (b *Builder) CopyInSteps(n Node, between func()) {
	asRoot, copied, block := len(b.open) == 0, len(b.text), n.at.Block
	n.Traverse(func(at Node, path *Path) bool {
		if at.at.Block != block {
			block = at.at.Block
			between()
		}
		switch path.Kind {
		case DocumentNode:
			if asRoot {
				b.StartDocument()
			}
		case Element:
			b.StartElement(path.Name)
			if at.at == n.at {
				for _, binding := range n.InScope() {
					b.Namespace(binding.Prefix, binding.Space)
				}
			}
		case Text:
			b.Text(at.String())
		case Namespace:
			if parent, _ := at.Parent(); parent.at != n.at {
				b.Namespace(path.Name.Local, at.String())
			}
		default:
			b.add(path.Kind, path.Role, path.Name, at.String())
		}
		return true
	}, func(path *Path) {
		if path.Kind == Element || asRoot {
			b.End()
		}
	})
	b.xml11 = b.xml11 || hasControl(b.text[copied:]) && n.Document().IsXML11()
}

var treesBuilt atomic.Int64

// Finish closes what is open and returns the root. The Builder is then empty.
func (b *Builder) Finish() Node {
	for len(b.open) > 0 {
		b.End()
	}
	records, text := b.records, unsafe.String(unsafe.SliceData(b.text), len(b.text))
	if b.Size() > maxCopied {
		b.records, b.text = nil, nil
	} else {
		records, text = slices.Clone(records), strings.Clone(text)
	}
	buffer := &Buffer{XML11: b.xml11}
	b.Reset()
	return buffer.Load(b.summary, records, text).Root()
}

// maxCopied is the size past which a tree takes the Builder's memory, so as not to be held twice.
const maxCopied = 256 << 10

// Reset drops the tree being built.
func (b *Builder) Reset() {
	b.records, b.text, b.open, b.xml11 = b.records[:0], b.text[:0], b.open[:0], false
}

// Traverse calls enter for n and every node below it in document order,
// attributes and declarations too, and leave after the content of each element
// and document. It stops when enter returns false. It does not recurse.
func (n Node) Traverse(enter func(Node, *Path) bool, leave func(*Path)) {
	paths := n.doc.Summary
	open := n.Path().Parent
	outside, stopped := open, false
	n.doc.walk(n.at, n.End(), func(at Pos, r *Record) bool {
		path := paths.Paths[r.Path]
		for ; open != path.Parent; open = open.Parent {
			leave(open)
		}
		if !r.HasValue() {
			open = path
		}
		stopped = !enter(n.doc.Node(at), path)
		return !stopped
	})
	for ; !stopped && open != outside; open = open.Parent {
		leave(open)
	}
}
