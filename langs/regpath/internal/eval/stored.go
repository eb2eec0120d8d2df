package eval

import (
	"iter"
	"slices"
	"sort"

	"xmledge/internal/xml/tree"
	"xmledge/langs/regpath/internal/rewrite"
	"xmledge/langs/regpath/internal/syntax"
	"xmledge/store"
)

// A view keeps, for each of its conjuncts, the pairs that take part in a match
// of its whole body. As the body is a tree, their join is all its matches, in
// far less room. Where a view maps into a query, each match of the query holds
// one of the view, so the view's pairs can stand for the query's conjuncts.

// View is a current view, and its query.
type View struct {
	store.View
	Query *syntax.Query
}

// stored is the relation that reads a view's pairs. State 1 is a target.
type stored struct {
	snapshot *store.Snapshot
	view     *View
	variable *syntax.Variable // of the view
	pairs    func(*tree.Document) []store.Pair
}

func newStored(snapshot *store.Snapshot, view *View, v *syntax.Variable) *stored {
	return &stored{snapshot, view, v, perDocument(func(doc *tree.Document) []store.Pair {
		return tree.Must(snapshot.ViewPairs(&view.View, v.Number, doc.ID))
	})}
}

// narrow drops the pairs that end in their own document, outside the blocks that it is given.
func (s *stored) narrow(blocks func(*tree.Document) mask) {
	all := s.pairs
	s.pairs = perDocument(func(doc *tree.Document) (kept []store.Pair) {
		wanted := blocks(doc)
		for _, pair := range all(doc) {
			if pair.Target.Document != doc.ID || wanted[pair.Target.Block] {
				kept = append(kept, pair)
			}
		}
		return kept
	})
}

func (*stored) accepting() []bool { return []bool{false, true} }

func (s *stored) moves(from point, visit func(point) bool) bool {
	if from.state != 0 {
		return true
	}
	doc, source := from.node.Document(), from.node.Pos()
	pairs := s.pairs(doc)
	for i := sort.Search(len(pairs), func(i int) bool { return !pairs[i].Source.Before(source) }); i < len(pairs) && pairs[i].Source == source; i++ {
		if target := pairs[i].Target; target.Document != doc.ID {
			doc = tree.Must(s.snapshot.DocumentByID(target.Document))
		}
		if !visit(point{doc.Node(pairs[i].Target.Pos), 1}) {
			return false
		}
	}
	return true
}

func (s *stored) documents() []int64 {
	return tree.Must(s.snapshot.ViewPairDocuments(&s.view.View, s.variable.Number))
}

func (s *stored) sources(doc *tree.Document) iter.Seq[tree.Node] {
	return func(yield func(tree.Node) bool) {
		pairs := s.pairs(doc)
		for i, pair := range pairs {
			if (i == 0 || pair.Source != pairs[i-1].Source) && !yield(doc.Node(pair.Source)) {
				return
			}
		}
	}
}

// useViews rewrites the query onto the views, those with most conjuncts first.
// Where two mappings overlap, the first keeps the conjuncts that they share.
func (p *Plan) useViews(views []*View) {
	views = slices.Clone(views)
	slices.SortStableFunc(views, func(a, b *View) int { return len(b.Query.Variables) - len(a.Query.Variables) })
	for _, view := range views {
		for _, mapping := range rewrite.Mappings(view.Query, p.query) {
			// A view's first variable is never an attribute.
			if slices.ContainsFunc(p.variables[mapping[0].Number].paths, func(path *tree.Path) bool { return path.Kind == tree.Attribute }) {
				continue
			}
			for _, ofView := range view.Query.Variables[1:] {
				if v := p.variables[mapping[ofView.Number].Number]; v.stored == nil {
					v.stored = newStored(p.env.Snapshot, view, ofView)
					p.env.UseView(view.Name)
				}
			}
		}
	}
}

// Pairs passes to save the pairs that a view keeps for the matches that start
// in the plan's context: those of one conjunct and one source document at a time.
func (p *Plan) Pairs(save func(conjunct int, document int64, pairs []store.Pair) error) error {
	nodes := make([]iter.Seq[tree.Node], len(p.variables))
	roots := new(nodeSet)
	for n := range p.root().satisfying(selfAndElements(p.context)) {
		roots.add(n)
	}
	nodes[0] = roots.sorted()
	for _, v := range p.variables[1:] {
		var pairs []store.Pair
		var document int64
		targets := new(nodeSet)
		for source := range nodes[v.Parent.Number] {
			if len(pairs) > 0 && source.Document().ID != document {
				if err := save(v.Number, document, pairs); err != nil {
					return err
				}
				pairs = pairs[:0]
			}
			document = source.Document().ID
			for target := range v.satisfying(v.search.targets(only(source)).sorted()) {
				targets.add(target)
				pairs = append(pairs, store.Pair{Source: source.Pos(), Target: target.Key()})
				p.meter.hold(32*int64(len(pairs)), "the view's pairs of nodes")
			}
		}
		if nodes[v.Number] = targets.sorted(); len(pairs) > 0 {
			if err := save(v.Number, document, pairs); err != nil {
				return err
			}
		}
	}
	return nil
}

// Targets returns a view's nodes, if it has one conjunct and they are exactly
// those on some paths. Otherwise nodes is nil.
func (p *Plan) Targets(view *View, paths []*tree.Path) (documents []int64, nodes func(*tree.Document) iter.Seq[tree.Node]) {
	if len(p.variables) != 2 {
		return nil, nil
	}
	p.flatten()
	v := p.variables[1]
	if len(v.reach.Texts) > 0 || v.mayRefer() || len(v.paths) != len(paths) ||
		slices.ContainsFunc(paths, func(path *tree.Path) bool { return !v.reach.Targets.Has(path.ID) }) {
		return nil, nil
	}
	s := newStored(p.env.Snapshot, view, v.Variable)
	return s.documents(), func(doc *tree.Document) iter.Seq[tree.Node] {
		targets := new(nodeSet)
		for _, pair := range s.pairs(doc) {
			targets.add(doc.Node(pair.Target.Pos))
		}
		return targets.sorted()
	}
}
