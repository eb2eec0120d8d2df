package engine

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"xmledge/internal/ingest/edit"
	"xmledge/internal/xml/tree"
)

// A modelNode is a node of a simple tree, which knows how it is written.
type modelNode struct {
	kind                 tree.Kind
	name, value          string
	attributes, children []*modelNode
	lined                bool   // each child has a line of its own
	short                bool   // with no children, it is one tag
	label                string // as last seen; "" for a new element
}

// A treeFile is a tree, and how its file is spelt.
type treeFile struct {
	name, declared, lineEnd, indent, last string
	encoding                              encoding.Encoding
	root                                  *modelNode
}

func (f treeFile) write(out *strings.Builder, t *modelNode, margin string) {
	text := strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\n", f.lineEnd)
	switch t.kind {
	case tree.Text:
		out.WriteString(text.Replace(t.value))
	case tree.Comment:
		out.WriteString("<!--" + strings.ReplaceAll(t.value, "\n", f.lineEnd) + "-->")
	case tree.Attribute:
		out.WriteString(" " + t.name + "='" + strings.NewReplacer("&", "&amp;", "<", "&lt;", "'", "&apos;", "\n", "&#10;").Replace(t.value) + "'")
	default:
		out.WriteString("<" + t.name)
		for _, attribute := range t.attributes {
			f.write(out, attribute, "")
		}
		if t.short {
			out.WriteString("/>")
			return
		}
		out.WriteString(">")
		inner, closing := "", ""
		if t.lined {
			inner, closing = margin+f.indent, margin
		}
		for _, child := range t.children {
			out.WriteString(inner)
			f.write(out, child, inner)
		}
		out.WriteString(closing + "</" + t.name + ">")
	}
}

func (f treeFile) bytes() string {
	var out strings.Builder
	out.WriteString("<?xml version='1.0' encoding='" + f.declared + "'?>" + f.lineEnd)
	f.write(&out, f.root, f.lineEnd)
	encoded, _ := f.encoding.NewEncoder().String(out.String() + f.last)
	return encoded
}

type treeModel struct {
	*folder
	random *rand.Rand
	files  []treeFile
	names  int
}

func oneOf[T any](m *treeModel, choices ...T) T { return choices[m.random.IntN(len(choices))] }

func (m *treeModel) value() string { return oneOf(m, "sea", "a<b & 'c'>.", "café", "two\nlines") }

func (m *treeModel) freshName() string {
	m.names++
	return fmt.Sprint("n", m.names)
}

func (m *treeModel) element(depth int, mayBeLined bool) *modelNode {
	t := &modelNode{kind: tree.Element, name: oneOf(m, "a", "b", "é"), lined: mayBeLined && (depth >= 3 || m.random.IntN(2) == 0)}
	for range m.random.IntN(3) {
		t.attributes = append(t.attributes, &modelNode{kind: tree.Attribute, name: m.freshName(), value: m.value()})
	}
	for range m.random.IntN(2*depth+1) + depth/3*3 {
		t.children = append(t.children, m.child(depth-1, t.lined))
	}
	t.short = t.children == nil && !t.lined
	t.joinTexts()
	return t
}

func (m *treeModel) child(depth int, onALine bool) *modelNode {
	switch n := m.random.IntN(6); {
	case n == 0:
		return &modelNode{kind: tree.Comment, value: "note"}
	case n < 3 && !onALine:
		return &modelNode{kind: tree.Text, value: m.value()}
	}
	return m.element(depth, onALine)
}

func (t *modelNode) joinTexts() {
	var joined []*modelNode
	for _, child := range t.children {
		if last := len(joined) - 1; child.kind == tree.Text && last >= 0 && joined[last].kind == tree.Text {
			joined[last].value += child.value
		} else if child.kind != tree.Text || child.value != "" {
			joined = append(joined, child)
		}
	}
	t.children = joined
}

func (t *modelNode) clone() *modelNode {
	c := *t
	c.attributes, c.children = cloneAll(t.attributes), cloneAll(t.children)
	return &c
}

func cloneAll(nodes []*modelNode) (clones []*modelNode) {
	for _, t := range nodes {
		clones = append(clones, t.clone())
	}
	return clones
}

// A pick is a selected node, and the path that selects it.
type pick struct {
	parent, node *modelNode
	path         string
}

// pickBelow picks nodes that fit, and none inside another.
func (m *treeModel) pickBelow(parent *modelNode, path string, fits func(parent, t *modelNode) bool) (picks []pick) {
	steps, counts := map[tree.Kind]string{tree.Element: "*", tree.Text: "text()", tree.Comment: "comment()", tree.Attribute: "@*"}, map[tree.Kind]int{}
	for _, t := range slices.Concat(parent.attributes, parent.children) {
		counts[t.kind]++
		own := fmt.Sprintf("%s/%s[%d]", path, steps[t.kind], counts[t.kind])
		// One name given to two attributes of a tag would be refused.
		if fits(parent, t) && m.random.IntN(5) < 2 && (t.kind != tree.Attribute || len(picks) == 0) {
			picks = append(picks, pick{parent, t, own})
		} else {
			picks = append(picks, m.pickBelow(t, own, fits)...)
		}
	}
	return picks
}

// randomRequest returns a request without its query, the nodes that its XML stands for, and which nodes it suits.
func (m *treeModel) randomRequest() (r edit.Request, added []*modelNode, fits func(parent, t *modelNode) bool) {
	r.Action = oneOf(m, edit.Set, edit.Rename, edit.Replace, edit.InsertBefore, edit.InsertAfter, edit.Append, edit.Delete)
	switch r.Action {
	case edit.Set:
		r.Value = oneOf(m, m.value(), m.value(), "")
		return r, nil, func(_, _ *modelNode) bool { return true }
	case edit.Delete:
		return r, nil, func(_, _ *modelNode) bool { return true }
	case edit.Rename:
		r.Name = m.freshName()
		return r, nil, func(_, t *modelNode) bool { return t.name != "" }
	}
	hasText := false
	for range 1 + m.random.IntN(3) {
		added = append(added, m.child(1, false))
		hasText = hasText || added[len(added)-1].kind == tree.Text
	}
	var xml strings.Builder
	for _, t := range added {
		treeFile{lineEnd: "\n"}.write(&xml, t, "")
	}
	r.XML = xml.String()
	return r, added, func(parent, t *modelNode) bool {
		if r.Action == edit.Append {
			return t.kind == tree.Element && !(hasText && t.lined)
		}
		return t.kind != tree.Attribute && !(hasText && parent.lined)
	}
}

func (p pick) apply(r edit.Request, added []*modelNode) {
	t, family := p.node, &p.parent.children
	if t.kind == tree.Attribute {
		family = &p.parent.attributes
	}
	switch at := slices.Index(*family, t); r.Action {
	case edit.Set:
		if t.value = r.Value; t.kind == tree.Element {
			t.children, t.lined, t.short = []*modelNode{{kind: tree.Text, value: r.Value}}, false, t.short && r.Value == ""
		}
	case edit.Rename:
		t.name = r.Name
	case edit.Append:
		t.children, t.short = append(t.children, cloneAll(added)...), false
	case edit.InsertBefore:
		*family = slices.Insert(*family, at, cloneAll(added)...)
	case edit.InsertAfter:
		*family = slices.Insert(*family, at+1, cloneAll(added)...)
	default:
		*family = slices.Replace(*family, at, at+1, cloneAll(added)...)
	}
}

func (m *treeModel) contents(folder string) (contents []string) {
	for _, f := range m.files {
		content, err := os.ReadFile(filepath.Join(folder, f.name))
		check(m.t, err)
		contents = append(contents, string(content))
	}
	return contents
}

// step makes one random edit in the files and in the trees, and reports whether it found any to make.
func (m *treeModel) step() bool {
	r, added, fits := m.randomRequest()
	var picks []pick
	var paths []string
	for _, f := range m.files {
		picks = append(picks, m.pickBelow(f.root, `doc("`+m.path(f.name)+`")/*`, fits)...)
	}
	for _, p := range picks {
		p.apply(r, added)
		paths = append(paths, p.path)
	}
	for _, p := range picks {
		p.parent.joinTexts()
		p.node.joinTexts()
	}
	if picks == nil {
		return false
	}
	m.random.Shuffle(len(paths), func(i, j int) { paths[i], paths[j] = paths[j], paths[i] })
	r.Select = strings.Join(paths, ", ")
	patched := m.patchedCopy(r)
	if result := m.mustApply(r); result.Nodes != len(picks) {
		m.t.Fatalf("%d nodes were counted as %+v", len(picks), result)
	}
	for i, got := range m.contents(m.root) {
		if want := m.files[i].bytes(); got != want || patched != nil && patched[i] != want {
			m.t.Fatalf("%+v\ngave %q\nwant %q\nand patched %q", r, got, want, patched)
		}
	}
	m.expectLabelsKept()
	return true
}

// patchedCopy returns the files as a dry run's diff makes them, or nil if the program to apply it is missing.
func (m *treeModel) patchedCopy(r edit.Request) []string {
	var diff bytes.Buffer
	r.Preview = &edit.Preview{Diff: &diff, Folder: m.root}
	m.mustApply(r)
	args := oneOf(m, []string{"git", "-c", "core.autocrlf=false", "apply", "--whitespace=nowarn"}, []string{"patch", "-p1", "--binary", "--fuzz=0"})
	command, folder := exec.Command(args[0], args[1:]...), m.t.TempDir()
	if command.Err != nil || diff.Len() == 0 {
		return nil
	}
	check(m.t, os.CopyFS(folder, os.DirFS(m.root)))
	command.Dir, command.Stdin = folder, bytes.NewReader(diff.Bytes())
	if report, err := command.CombinedOutput(); err != nil || bytes.Contains(report, []byte("offset")) {
		m.t.Fatalf("%s: %v: %s\n%q", args[0], err, report, &diff)
	}
	return m.contents(folder)
}

func (m *treeModel) expectLabelsKept() {
	labels := strings.Fields(m.answer("//* ! label(.)"))
	var visit func(*modelNode)
	visit = func(t *modelNode) {
		if t.kind == tree.Element {
			if t.label != "" && t.label != labels[0] {
				m.t.Fatalf("the label %s has become %s", t.label, labels[0])
			}
			t.label, labels = labels[0], labels[1:]
		}
		for _, child := range t.children {
			visit(child)
		}
	}
	for _, f := range m.files {
		visit(f.root)
	}
}

func TestSelectedEditsAgreeWithATreeAndAreUndone(t *testing.T) {
	for seed := range *editSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			m := &treeModel{folder: newFolder(t, ""), random: rand.New(rand.NewPCG(seed, 7))}
			m.files = []treeFile{
				{name: "a.xml", declared: "UTF-8", encoding: unicode.UTF8},
				{name: "b c.xml", declared: "ISO-8859-1", encoding: charmap.ISO8859_1},
				{name: "d.xml", declared: "UTF-16", encoding: unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
			}
			for i := range m.files {
				f := &m.files[i]
				f.lineEnd, f.indent, f.root = oneOf(m, "\n", "\r\n"), oneOf(m, "  ", "\t"), m.element(3, true)
				f.last = oneOf(m, "", f.lineEnd)
				m.write(f.name, f.bytes())
			}
			m.index()
			m.expectLabelsKept()
			var pasts [][]string
			for tries := 0; len(pasts) < 10 && tries < 100; tries++ {
				if past := append(m.contents(m.root), m.answer("//node() ! label(.)")); m.step() {
					pasts = append(pasts, past)
				}
			}
			for _, past := range slices.Backward(pasts) {
				m.mustApply(edit.Request{Action: edit.Undo})
				if !slices.Equal(append(m.contents(m.root), m.answer("//node() ! label(.)")), past) {
					t.Fatal("an undo gave other bytes or labels")
				}
			}
			m.expectSound("d.xml")
		})
	}
}
