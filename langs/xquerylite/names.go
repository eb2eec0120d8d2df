package xquerylite

import (
	"fmt"
	"slices"
	"strings"

	"xmledge/internal/model/refs"
	"xmledge/internal/text/spelling"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite/internal/eval"
	"xmledge/langs/xquerylite/internal/syntax"
	"xmledge/langs/xquerylite/internal/xdm"
)

// summaryOf returns the paths of the documents that a run starts from, or nil,
// and whether they are a store's and so never change.
func summaryOf(env *langs.Env) (summary *tree.Summary, stored bool, err error) {
	if n, ok := env.Context.(tree.Node); ok {
		return n.Document().Summary, n.Document().Stored(), nil
	}
	if env.Snapshot != nil {
		summary, err = env.Snapshot.Summary()
	}
	return summary, summary != nil, err
}

// compiledFor returns the query with its undeclared prefixes bound as the documents bind them.
func (q *query) compiledFor(env *langs.Env) (*compiled, error) {
	latest := q.latest.Load()
	if len(q.prefixes) == 0 {
		return latest, nil
	}
	for i := 0; env.Reads != nil && i < len(q.prefixes); i++ {
		env.Depend(refs.PrefixLink(q.prefixes[i]))
	}
	summary, stored, err := summaryOf(env)
	if err != nil || stored && summary == latest.summary {
		return latest, err
	}
	spaces := make([]string, len(q.prefixes))
	for i, prefix := range q.prefixes {
		spaces[i], _ = documentPrefix(summary, prefix)
	}
	if !slices.Equal(spaces, latest.spaces) {
		if latest, err = q.compile(func(prefix string) (string, error) { return documentPrefix(summary, prefix) }); err != nil {
			return nil, err
		}
	}
	bound := *latest
	if bound.spaces, bound.summary = spaces, nil; stored {
		bound.summary = summary
	}
	q.latest.Store(&bound)
	return &bound, nil
}

// documentPrefix returns the namespaces, joined, that the documents' names with a prefix are in.
func documentPrefix(summary *tree.Summary, prefix string) (string, error) {
	var spaces, others []string
	for _, path := range pathsOf(summary) {
		if path.Name.Prefix == prefix && !slices.Contains(spaces, path.Name.Space) {
			spaces = append(spaces, path.Name.Space)
		} else if path.Name.Prefix != "" {
			others = append(others, path.Name.Prefix)
		}
	}
	if slices.Sort(spaces); len(spaces) == 0 {
		return "", fmt.Errorf("the prefix %s is not declared, and no document uses it%s", prefix, syntax.DidYouMean(prefix, others))
	}
	return syntax.JoinSpaces(spaces), nil
}

func pathsOf(summary *tree.Summary) []*tree.Path {
	if summary == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(summary.Paths), func(p *tree.Path) bool { return p == nil })
}

// meansNothing reports whether a result is how count, exists or string say that nothing was found.
func meansNothing(item eval.Item) bool {
	return item.Atom == xdm.Integer(0) || item.Atom == xdm.Boolean(false) || item.Atom == xdm.String("")
}

// noticeUnknownNames remarks on each name in a step that no document has.
func noticeUnknownNames(module *syntax.Module, env *langs.Env) error {
	if env.Notice == nil || env.Snapshot == nil || env.Context != nil {
		return nil
	}
	tests := namedTests(module)
	if len(tests) == 0 {
		return nil
	}
	summary, err := env.Snapshot.Summary()
	if err != nil {
		return err
	}
	for _, remark := range unknownNames(tests, summary) {
		env.Notice(remark)
	}
	return nil
}

func unknownNames(tests []*syntax.NodeTest, summary *tree.Summary) (remarks []string) {
	paths := pathsOf(summary)
	for _, test := range tests {
		// A query such as (price | @price) does not mind which kind a name has.
		otherKind := func(other *syntax.NodeTest) bool {
			return other.Kind != test.Kind && other.Name.Local == test.Name.Local && unknownName(other, paths) == ""
		}
		if slices.ContainsFunc(tests, otherKind) {
			continue
		}
		if remark := unknownName(test, paths); remark != "" && !slices.Contains(remarks, remark) {
			remarks = append(remarks, remark)
		}
	}
	return remarks
}

// namedTests lists the tests for names, unless the query makes nodes that may have them.
func namedTests(module *syntax.Module) (tests []*syntax.NodeTest) {
	made, makesAny := map[string]bool{}, false
	module.Walk(func(e syntax.Expr) bool {
		switch e := e.(type) {
		case *syntax.Step:
			if e.Test.Name.Local != "*" && (e.Test.Kind == syntax.ElementNode || e.Test.Kind == syntax.AttributeNode) {
				tests = append(tests, &e.Test)
			}
		case *syntax.Constructor:
			made[e.Name.Local], makesAny = true, makesAny || e.NameExpr != nil
		case *syntax.Call:
			makesAny = makesAny || strings.HasPrefix(e.Name.Local, "parse-xml")
		}
		return true
	})
	return slices.DeleteFunc(tests, func(t *syntax.NodeTest) bool { return makesAny || made[t.Name.Local] })
}

func unknownName(test *syntax.NodeTest, paths []*tree.Path) string {
	if slices.ContainsFunc(paths, eval.CompileTest(test).MatchesPath) {
		return ""
	}
	step := test.Name.Local
	if test.Kind == syntax.AttributeNode {
		step = "@" + step
	}
	remark := fmt.Sprintf("no document has an %s named %s", test.Kind, test.Name)
	var known []string
	for _, path := range paths {
		switch {
		case path.Kind != tree.Element && path.Kind != tree.Attribute:
		case path.Step() == step:
			return fmt.Sprintf("%s in that namespace; *:%s matches in any, such as %q", remark, test.Name.Local, path.Name.Space)
		default:
			known = append(known, path.Step())
		}
	}
	near := spelling.Nearest(step, known, 3)
	if other := strings.TrimPrefix("@"+step, "@@"); slices.Contains(known, other) && !slices.Contains(near, other) {
		near = append(near, other)
	}
	if len(near) > 0 {
		remark += "; did you mean " + strings.Join(near, " or ") + "?"
	}
	return remark
}
