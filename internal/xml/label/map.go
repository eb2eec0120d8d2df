package label

import (
	"encoding/json"
	"errors"
	"slices"
	"sort"
	"strings"
)

// Family is the children of one node, or the attributes of one element.
// Its members have ranks from 1, in document order.
type Family string

// Children returns the family of l's children.
func (l Label) Children() Family { return Family(l) }

// Attributes returns the family of l's attributes.
func (l Label) Attributes() Family { return Family(l) + Family(rune(attributeMark)) }

// Map turns ranks into labels for one document. It holds only the exceptions
// that edits have left; in a nil or empty Map every step is the node's rank.
// Any Map labels any tree validly, so it outlives outside changes to the file.
type Map map[Family][]run

// run gives the member at Rank the label Step, and counts on from there in
// the step's last number.
type run struct {
	Rank int  `json:"rank"`
	Step step `json:"step"`
}

var unedited = []run{{1, step{1}}}

func (m Map) runs(f Family) []run {
	if runs, ok := m[f]; ok {
		return runs
	}
	return unedited
}

func stepAt(runs []run, rank int) step {
	r := runs[sort.Search(len(runs), func(i int) bool { return runs[i].Rank > rank })-1]
	s := slices.Clone(r.Step)
	s[len(s)-1] += rank - r.Rank
	return s
}

// Rank is one move down a tree: to the Nth child, or the Nth attribute.
type Rank struct {
	N         int
	Attribute bool
}

// Label returns the label of the node that ranks lead to from the document.
func (m Map) Label(ranks []Rank) Label {
	b := make([]byte, 0, 3*len(ranks))
	for _, rank := range ranks {
		if rank.Attribute {
			b = append(b, attributeMark)
		}
		if runs, edited := m[Family(b)]; edited {
			b = stepAt(runs, rank.N).appendTo(b)
		} else {
			b = append(appendNumber(b, rank.N), endOfStep)
		}
	}
	return Label(b)
}

// Ranks is the inverse of Label. It returns false if no node can have l.
func (m Map) Ranks(l Label) ([]Rank, bool) {
	var ranks []Rank
	for rest := l; rest != Root; {
		parent := l[:len(l)-len(rest)]
		s, attribute, after := rest.firstStep()
		family := parent.Children()
		if attribute {
			family = parent.Attributes()
		}
		n, ok := rankOf(m.runs(family), s)
		if !ok {
			return nil, false
		}
		ranks, rest = append(ranks, Rank{n, attribute}), after
	}
	return ranks, true
}

func rankOf(runs []run, s step) (int, bool) {
	i := sort.Search(len(runs), func(i int) bool { return slices.Compare(runs[i].Step, s) > 0 }) - 1
	last := len(s) - 1
	if i < 0 || len(runs[i].Step) != len(s) || !slices.Equal(runs[i].Step[:last], s[:last]) {
		return 0, false
	}
	rank := runs[i].Rank + s[last] - runs[i].Step[last]
	return rank, i+1 == len(runs) || rank < runs[i+1].Rank
}

// Encode returns the Map as the store keeps it: a JSON object from each edited
// family (its parent's label, then "@" for attributes) to its runs. An empty
// Map is no bytes.
func (m Map) Encode() []byte {
	if len(m) == 0 {
		return nil
	}
	byName := make(map[string][]run, len(m))
	for f, runs := range m {
		if n := len(f); n > 0 && f[n-1] == attributeMark {
			byName[Label(f[:n-1]).String()+"@"] = runs
		} else {
			byName[Label(f).String()] = runs
		}
	}
	data, _ := json.Marshal(byName) // Strings and integers always marshal.
	return data
}

var errDamaged = errors.New("damaged label map")

// DecodeMap is the inverse of Encode.
func DecodeMap(data []byte) (Map, error) {
	if len(data) == 0 {
		return nil, nil
	}
	var byName map[string][]run
	if json.Unmarshal(data, &byName) != nil {
		return nil, errDamaged
	}
	m := make(Map, len(byName))
	for name, runs := range byName {
		name, attributes := strings.CutSuffix(name, "@")
		parent, err := Parse(name)
		if err != nil || !ordered(runs) {
			return nil, errDamaged
		}
		if attributes {
			m[parent.Attributes()] = runs
		} else {
			m[parent.Children()] = runs
		}
	}
	return m, nil
}

func ordered(runs []run) bool {
	for i, r := range runs {
		if len(r.Step) == 0 || i > 0 && r.Rank <= runs[i-1].Rank {
			return false
		}
	}
	return len(runs) > 0 && runs[0].Rank == 1
}
