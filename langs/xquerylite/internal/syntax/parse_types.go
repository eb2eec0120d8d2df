package syntax

import "slices"

// nodeTest parses
//
//	NodeTest ::= KindTest | NameTest
func (p *parser) nodeTest(principal NodeKind) NodeTest {
	if p.atKindTest() {
		return p.kindTest()
	}
	return p.nameTest(principal)
}

func (p *parser) nameTest(kind NodeKind) NodeTest {
	if at := p.pos(); p.accept("*") {
		return kindTest(at, kind)
	}
	if p.tok.kind != nameToken && p.tok.kind != wildcardToken {
		p.fail(`a name or "*"`)
	}
	return NodeTest{Kind: kind, Name: p.next().name}
}

func isKindTestName(name string) bool {
	return slices.Contains(kindNames[:], name) || name == "schema-element" || name == "schema-attribute" || name == "namespace-node"
}

func (p *parser) atKindTest() bool { return isKindTestName(p.tok.text) && p.peek().is("(") }

// kindTest parses
//
//	KindTest ::= Kind "(" ... ")"
func (p *parser) kindTest() NodeTest {
	at := p.pos()
	if p.at("namespace-node") {
		panic(Unsupported(at, "XQST0134", "namespace nodes"))
	}
	word := p.next().text
	p.next()
	var test NodeTest
	switch word {
	case "schema-element":
		test = NodeTest{Kind: ElementNode, Name: p.name(), Schema: true}
	case "schema-attribute":
		test = NodeTest{Kind: AttributeNode, Name: p.name(), Schema: true}
	default:
		if test = kindTest(at, NodeKind(slices.Index(kindNames[:], word))); !p.at(")") {
			p.kindArguments(&test)
		}
	}
	p.expect(")")
	return test
}

func (p *parser) kindArguments(test *NodeTest) {
	switch test.Kind {
	case DocumentNode:
		if p.at("element", "(") || p.at("schema-element", "(") {
			test.Element = new(p.kindTest())
		}
	case InstructionNode:
		if p.tok.kind != stringToken {
			test.Name = p.ncName()
		} else if test.Name.Local = CollapseSpace(p.next().value); !IsNCName(test.Name.Local) {
			panic(Errorf(Pos(p.previous.start), "XPTY0004", "%q is not the name of a processing instruction", test.Name.Local))
		}
	case ElementNode, AttributeNode:
		if !p.accept("*") {
			test.Name = p.name()
		}
		if p.accept(",") {
			test.Annotation = new(p.name())
			if test.Kind == ElementNode {
				p.accept("?")
			}
		}
	}
}

// singleType parses
//
//	SingleType ::= Name "?"?
func (p *parser) singleType() *SequenceType {
	return &SequenceType{At: p.pos(), Atomic: new(p.name()), AllowsNone: p.accept("?")}
}

// sequenceType parses
//
//	SequenceType ::= "empty-sequence" "(" ")" | ItemType ("?" | "*" | "+")?
func (p *parser) sequenceType() *SequenceType {
	t := &SequenceType{At: p.pos()}
	if p.accept("empty-sequence", "(", ")") {
		t.Empty, t.AllowsNone = true, true
		return t
	}
	p.itemType(t)
	switch {
	case p.accept("?"):
		t.AllowsNone = true
	case p.accept("+"):
		t.AllowsMany = true
	case p.accept("*"):
		t.AllowsNone, t.AllowsMany = true, true
	}
	return t
}

// itemType parses
//
//	ItemType ::= KindTest | "item" "(" ")" | Name | "(" ItemType ")"
func (p *parser) itemType(t *SequenceType) {
	defer p.leave(p.enter(p.pos()))
	switch {
	case p.accept("("):
		p.itemType(t)
		p.expect(")")
	case p.accept("item", "("):
		p.expect(")")
	case p.atKindTest():
		t.Node = new(p.kindTest())
	case p.at("function", "("), p.at("%"):
		p.unsupported("function items")
	case p.at("map", "("):
		p.unsupported("maps")
	case p.at("array", "("):
		p.unsupported("arrays")
	default:
		t.Atomic = new(p.name())
	}
}
