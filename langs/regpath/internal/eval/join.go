package eval

import (
	"encoding/binary"
	"iter"
	"slices"

	"xmledge/internal/xml/tree"
)

// satisfies reports whether all the conjuncts below v can be met from a node.
func (v *variable) satisfies(n tree.Node) bool {
	if len(v.children) == 0 {
		return true
	}
	passed, known := v.verdicts.of(n)
	if !known {
		passed = !slices.ContainsFunc(v.children, func(child *variable) bool { return !child.leads(n) })
		if v.verdicts.large() {
			v.verdicts = verdicts{}
		}
		v.verdicts.record(n, passed)
	}
	return passed
}

func (v *variable) satisfying(nodes iter.Seq[tree.Node]) iter.Seq[tree.Node] {
	return func(yield func(tree.Node) bool) {
		for n := range nodes {
			if v.satisfies(n) && !yield(n) {
				return
			}
		}
	}
}

// candidates are distinct nodes, in document order, that a variable may take.
type candidates struct {
	*variable
	nodes iter.Seq[tree.Node]
}

// passing reports whether v is not in the head and leads to only one conjunct
// that matters to it. Its nodes then need not be told apart.
func (v *variable) passing() bool { return v.column < 0 && len(v.shown) == 1 }

// advance goes past the passing variables with all their nodes at once.
func (c candidates) advance() candidates {
	for c.passing() {
		next := c.shown[0]
		c = candidates{next, next.search.targets(c.meetingAllBut(next)).sorted()}
	}
	return c
}

// meetingAllBut yields the nodes from which the other conjuncts can be met. It
// leaves the one alone, so that conjunct's search may be under way.
func (c candidates) meetingAllBut(one *variable) iter.Seq[tree.Node] {
	return func(yield func(tree.Node) bool) {
		for n := range c.nodes {
			fails := func(child *variable) bool { return child != one && !child.leads(n) }
			if !slices.ContainsFunc(c.children, fails) && !yield(n) {
				return
			}
		}
	}
}

// join makes rows. Each function calls then for each way to fill its part of the
// row, and reports false as soon as then does.
type join struct {
	*meter
	row []tree.Node
}

// Rows passes each distinct row to emit, which may not keep it, until emit
// returns false. They are ordered by their nodes, taking the variables as the
// body's tree has them.
func (p *Plan) Rows(emit func(row []tree.Node) bool) {
	j := &join{p.meter, make([]tree.Node, len(p.query.Head))}
	then := func() bool { return emit(j.row) }
	top, leaves := p.root(), false
	for top.passing() {
		top = top.shown[0]
		leaves = leaves || top.mayRefer()
	}
	starts := iter.Seq[iter.Seq[tree.Node]](p.startsByDocument)
	if leaves || top.column < 0 && slices.ContainsFunc(p.variables[1:], (*variable).mayRefer) {
		// Matches that start in different documents may give one row.
		starts = slices.Values([]iter.Seq[tree.Node]{p.allStarts})
	}
	for nodes := range starts {
		if !j.bind(candidates{p.root(), nodes}.advance(), then) {
			return
		}
	}
}

func (p *Plan) allStarts(yield func(tree.Node) bool) {
	for nodes := range p.startsByDocument {
		for n := range nodes {
			if !yield(n) {
				return
			}
		}
	}
}

// mayRefer reports whether v's conjunct may follow a reference.
func (v *variable) mayRefer() bool {
	if v.flat != nil {
		return !v.reach.Referring.Empty()
	}
	for at := v.Variable; at.Parent != nil; at = at.Parent {
		if at.Path.Has(isAttributeStep) {
			return true
		}
	}
	return false
}

func (j *join) bind(c candidates, then func() bool) bool {
	if c.column < 0 {
		then = j.once(c.variable, then)
	}
	for n := range c.satisfying(c.nodes) {
		if j.tick(); c.column >= 0 {
			j.row[c.column] = n
		}
		branches := make([]candidates, len(c.shown))
		for i, child := range c.shown {
			branches[i] = candidates{child, child.search.targets(only(n)).sorted()}.advance()
		}
		if !j.product(branches, then) {
			return false
		}
	}
	return true
}

func (j *join) product(branches []candidates, then func() bool) bool {
	if len(branches) == 0 {
		return then()
	}
	return j.bind(branches[0], func() bool { return j.product(branches[1:], then) })
}

// once drops repeats of the part of the row that lies below v.
func (j *join) once(v *variable, then func() bool) func() bool {
	seen, columns := map[string]struct{}{}, v.columns()
	var key []byte
	return func() bool {
		key = key[:0]
		for _, column := range columns {
			n := j.row[column].Key()
			key = binary.AppendVarint(binary.AppendVarint(binary.AppendVarint(key, n.Document), int64(n.Block)), int64(n.Index))
		}
		if _, repeated := seen[string(key)]; repeated {
			return true
		}
		seen[string(key)] = struct{}{}
		j.hold(int64(len(seen))*int64(40+len(key)), "keeping the rows distinct, without "+v.Name+" in the head,")
		return then()
	}
}

func (v *variable) columns() (columns []int) {
	if v.column >= 0 {
		columns = append(columns, v.column)
	}
	for _, child := range v.shown {
		columns = append(columns, child.columns()...)
	}
	return columns
}
