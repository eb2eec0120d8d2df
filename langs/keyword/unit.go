package keyword

import (
	"slices"
	"strings"

	"xmledge/internal/model/rules"
	"xmledge/internal/text/spelling"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/keyword/internal/match"
)

// chooseUnit returns the paths of the elements that hits are, or nil for the smallest elements.
func (r *run) chooseUnit() match.Field {
	if r.Unit == "" && !r.Any {
		return nil
	}
	isUnit := r.isFragment
	if t, name := r.env.Rules.Type(r.Unit), strings.ToLower(r.Unit); t != nil {
		isUnit = t.Pattern.Matches
	} else if name != "" {
		isUnit = func(path *tree.Path) bool { return isNamed(path, name) }
	}
	units := map[*tree.Path]bool{}
	for path := range r.names.paths() {
		if path.Kind == tree.Element && isUnit(path) {
			units[path] = true
		}
	}
	if len(units) == 0 && r.Unit != "" {
		r.noticeAbsentUnit()
	}
	return func(path *tree.Path) bool { return units[path] }
}

// isFragment chooses the owner's fragment types, and outside them the repeating elements and
// the root. A tree in memory does not know what repeats, so each of its elements counts.
func (r *run) isFragment(path *tree.Path) bool {
	typed := match.Field(func(path *tree.Path) bool { return r.typeOf(path) != nil })
	return typed(path) || (path.Repeats || path.Depth == 1 || path.Count == 0) && !typed.Encloses(path)
}

func (r *run) typeOf(path *tree.Path) *rules.Type {
	types := r.env.Rules.Types()
	if i := slices.IndexFunc(types, func(t *rules.Type) bool { return t.Pattern.Matches(path) }); i >= 0 {
		return types[i]
	}
	return nil
}

// fieldsOf returns the named values of a unit that is a fragment of some type.
func (r *run) fieldsOf(unit tree.Node) []langs.Field {
	if r.unit == nil {
		return nil
	}
	t := r.env.Rules.Type(r.Unit)
	if t == nil {
		if t = r.typeOf(unit.Path()); t == nil {
			return nil
		}
	}
	var fields []langs.Field
	for i, values := range t.Values(unit) {
		if len(values) > 0 {
			fields = append(fields, langs.Field{Name: t.Fields[i].Name, Values: values})
		}
	}
	return fields
}

func (r *run) noticeAbsentUnit() {
	if t := r.env.Rules.Type(r.Unit); t != nil {
		r.env.Noticef("no element is on the path of the fragment type %q: `xmledge paths` shows the paths that there are", t.Name)
		return
	}
	var known []string
	for _, t := range r.env.Rules.Types() {
		known = append(known, t.Name)
	}
	for path := range r.names.paths() {
		if path.Kind == tree.Element {
			known = append(known, path.Name.Local)
		}
	}
	r.env.Noticef("no element or fragment is named %q%s", r.Unit, didYouMean(spelling.Nearest(r.Unit, known, maxSuggestions)))
}
