package regpath

import (
	"slices"
	"strings"

	"xmledge/internal/text/spelling"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/regpath/internal/syntax"
)

// noticeUnknownNames tells of the first name in a query that no document has.
func noticeUnknownNames(q *syntax.Query, env *langs.Env) error {
	if env.Notice == nil || env.Context != nil {
		return nil
	}
	summary, err := env.Snapshot.Summary()
	if err != nil {
		return err
	}
	paths := slices.DeleteFunc(slices.Clone(summary.Paths), func(path *tree.Path) bool { return path == nil })
	var unknown syntax.Step
	isUnknown := func(e *syntax.Expr) bool {
		unknown = e.Step
		return unknown.Kind != tree.Text && unknown.Value != "" && !slices.ContainsFunc(paths, unknown.Reaches)
	}
	if slices.ContainsFunc(q.Variables[1:], func(v *syntax.Variable) bool { return v.Path.Has(isUnknown) }) {
		env.Noticef("no %s in the store is named %s%s", unknown.Kind, unknown, suggestion(unknown, paths))
	}
	return nil
}

func suggestion(unknown syntax.Step, paths []*tree.Path) string {
	var names []string
	for _, path := range paths {
		if path.Kind == tree.Element || path.Kind == tree.Attribute {
			names = append(names, syntax.Step{Kind: path.Kind, Value: path.Name.Local}.String())
		}
	}
	if near := spelling.Nearest(unknown.String(), names, 3); len(near) > 0 {
		return "; did you mean " + strings.Join(near, " or ") + "?"
	}
	return ""
}
