package plan

import (
	"math"
	"slices"
	"strings"

	"xmledge/internal/xml/pathmatch"
	"xmledge/internal/xml/tree"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/regex"
	"xmledge/langs/xquerylite/internal/xdm"
	"xmledge/store"
)

// maxValues is the longest list that is looked up in an index.
const maxValues = 2000

// A lookup is a question to an index about a tested node.
type lookup struct {
	kind      lookupKind
	texts     []string // the values; the two ends of a range; or parts of the value
	numbers   []float64
	low, high float64
	choices   []lookup
}

type lookupKind uint8

const (
	noLookup lookupKind = iota // any node may qualify
	byPath
	byText
	byTextRange
	byNumbers
	byNumberRange
	byPart
	byChoice // any of several parts
)

// lookupFor returns the question that finds the tested nodes, given the operand's
// values. Known is false if there are too many, or if they could not be computed.
func (c *condition) lookupFor(values []eval.Item, known bool) lookup {
	atoms := make([]xdm.Atomic, len(values))
	for i, value := range values {
		atoms[i] = value.Atomized()
	}
	isString := func(a xdm.Atomic) bool { return a.Type() == xdm.StringType || a.Type() == xdm.UntypedType }
	isNumber := func(a xdm.Atomic) bool { return a.Type().IsNumeric() && a.Type() != xdm.FloatType }
	texts, numbers := known && every(atoms, isString), known && every(atoms, isNumber)
	switch {
	case c.test == anyValue:
		return lookup{kind: byPath}
	case c.test >= startsWith || c.test == looselyCompared:
		if texts && len(atoms) == 1 && c.op == xdm.Eq {
			return c.partLookup(atoms[0].String())
		} else if texts && len(atoms) > 1 && len(atoms) <= maxAlternatives && c.op == xdm.Eq {
			return c.choiceLookup(atoms)
		}
	case texts && c.test != numberCompared:
		return c.textLookup(atoms)
	case numbers && c.test != stringCompared:
		return c.numberLookup(atoms)
	case c.test != stringCompared:
		return lookup{kind: byPath}
	}
	return lookup{}
}

func every[T any](list []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(list, func(x T) bool { return !holds(x) })
}

func (c *condition) partLookup(part string) lookup {
	prefix, parts := "", []string{strings.Clone(part)}
	switch {
	case part == "":
		return lookup{}
	case c.test == looselyCompared:
		parts[0] = " " + part + " " // The value's ends are those of words.
	case c.test == startsWith:
		prefix, parts[0] = parts[0], " "+part
	case c.test == matches:
		re, err := new(regex.Cache).Compile(part, c.flags)
		if err != nil || re.Literals().Parts == nil {
			return lookup{}
		}
		prefix, parts = re.Literals().Prefix, re.Literals().Parts
	}
	if prefix != "" && !c.loose {
		return lookup{kind: byTextRange, texts: []string{prefix, prefix + "\xff"}}
	}
	return lookup{kind: byPart, texts: parts}
}

func (c *condition) choiceLookup(parts []xdm.Atomic) lookup {
	all := lookup{kind: byChoice}
	for _, part := range parts {
		l := c.partLookup(part.String())
		if l.kind == noLookup {
			return l
		}
		all.choices = append(all.choices, l)
	}
	return all
}

func (c *condition) textLookup(atoms []xdm.Atomic) lookup {
	texts := make([]string, len(atoms))
	for i, atom := range atoms {
		if texts[i] = strings.Clone(atom.String()); c.test == stringCompared && xdm.Holds(c.op, "", texts[i]) {
			return lookup{}
		}
	}
	switch {
	case c.op == xdm.Eq || len(texts) == 0:
		return lookup{kind: byText, texts: texts}
	case c.op == xdm.Lt || c.op == xdm.Le:
		return lookup{kind: byTextRange, texts: []string{"", slices.Max(texts)}}
	}
	return lookup{kind: byTextRange, texts: []string{slices.Min(texts), "\xff"}}
}

func (c *condition) numberLookup(atoms []xdm.Atomic) lookup {
	var numbers []float64
	for _, atom := range atoms {
		if !xdm.IsNaN(atom) {
			numbers = append(numbers, xdm.ToFloat64(atom))
		}
	}
	switch {
	case c.op == xdm.Eq || len(numbers) == 0:
		return lookup{kind: byNumbers, numbers: numbers}
	case c.op == xdm.Lt || c.op == xdm.Le:
		return lookup{kind: byNumberRange, low: math.Inf(-1), high: slices.Max(numbers)}
	}
	return lookup{kind: byNumberRange, low: slices.Min(numbers), high: math.Inf(1)}
}

func (l *lookup) equal(other *lookup) bool {
	return l.kind == other.kind && l.low == other.low && l.high == other.high &&
		slices.Equal(l.texts, other.texts) && slices.Equal(l.numbers, other.numbers) &&
		slices.EqualFunc(l.choices, other.choices, func(a, b lookup) bool { return a.equal(&b) })
}

// narrow joins another range on the same one tested node to l, and reports whether it could.
func (l *lookup) narrow(other *lookup) bool {
	switch {
	case l.kind != other.kind:
		return false
	case l.kind == byNumberRange:
		l.low, l.high = max(l.low, other.low), min(l.high, other.high)
	case l.kind == byTextRange:
		l.texts = []string{max(l.texts[0], other.texts[0]), min(l.texts[1], other.texts[1])}
	default:
		return false
	}
	return true
}

// ask returns the blocks in which a tested node on the paths may begin. The value index
// has a text node's value under its parent, and so gives the block where that holder begins.
func (l *lookup) ask(q *inquiry, paths []*tree.Path) (blocks store.BlockSet, byHolder bool) {
	s := q.snapshot
	switch l.kind {
	case byText:
		return q.blocksWithTexts(paths, l.texts)
	case byTextRange:
		return tree.Must(s.BlocksWithTextBetween(valuePaths(paths), l.texts[0], l.texts[1])), true
	case byPart:
		return q.blocksWithParts(paths, l.texts), false
	case byChoice:
		for _, choice := range l.choices {
			more, ofHolders := choice.ask(q, paths)
			blocks, byHolder = blocks.Union(more), byHolder || ofHolders
		}
		return blocks, byHolder
	case byNumbers:
		return tree.Must(s.BlocksWithNumber(valuePaths(paths), l.numbers...)), true
	case byNumberRange:
		return tree.Must(s.BlocksWithNumberBetween(valuePaths(paths), l.low, l.high)), true
	}
	return tree.Must(s.BlocksWith(paths)), false
}

func valuePaths(paths []*tree.Path) []*tree.Path {
	holders := slices.Clone(paths)
	for i, p := range holders {
		if p.Kind == tree.Text {
			holders[i] = p.Parent
		}
	}
	return pathmatch.Distinct(holders)
}
