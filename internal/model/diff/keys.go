package diff

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"xmledge/internal/xml/tree"
)

// A Key tells records apart by the values of some fields.
type Key struct {
	element string   // the records' local name; empty for any that have the fields
	fields  []string // each a child's local name, or an attribute's after @
}

var keySyntax = regexp.MustCompile(`^(?:([^\s/@=,\[\]()*]+)[=/])?(@?[^\s/@=,\[\]()*]+(?:,@?[^\s/@=,\[\]()*]+)*)$`)

// ParseKeys reads keys that are written FIELD, or ELEMENT=FIELD, with commas between several fields.
func ParseKeys(texts []string) (keys []Key, err error) {
	for _, text := range texts {
		parts := keySyntax.FindStringSubmatch(text)
		if parts == nil {
			return nil, fmt.Errorf("got the key %q, want a child or attribute, as in sku, @id or testcase=@classname,@name", text)
		}
		keys = append(keys, Key{parts[1], strings.Split(parts[2], ",")})
	}
	return keys, nil
}

// fieldOf returns the value of a record's first field of that name. A name without @ finds an attribute if no child has it.
func fieldOf(record tree.Node, name string) (step, value string, found bool) {
	local, isAttribute := strings.CutPrefix(name, "@")
	if !isAttribute {
		for child := range record.Children() {
			if path := child.Path(); path.Kind == tree.Element && path.Name.Local == local && isLeaf(child) {
				return local, valueOf(child), true
			}
		}
	}
	for attribute := range record.Attributes() {
		if attribute.Name().Local == local {
			return "@" + local, attribute.String(), true
		}
	}
	return "", "", false
}

func (k Key) hash(record tree.Node) (hash uint64, found bool) {
	for _, name := range k.fields {
		_, value, found := fieldOf(record, name)
		if !found {
			return 0, false
		}
		hash = xxh3.HashStringSeed(value, hash)
	}
	return hash, true
}

// predicate returns the XPath predicate that finds a record by its key.
func (k Key) predicate(record tree.Node) (string, bool) {
	var tests []string
	for _, name := range k.fields {
		step, value, found := fieldOf(record, name)
		if !found {
			return "", false
		}
		tests = append(tests, step+` = "`+strings.NewReplacer(`"`, `""`, "&", "&amp;").Replace(value)+`"`)
	}
	return "[" + strings.Join(tests, " and ") + "]", len(tests) > 0
}

// A trial is what a key makes of a group.
type trial struct {
	key     Key
	keyed   [2][]keyedChild // sorted by hash
	matches int
	flawed  bool // some record lacks the key, or shares it
}

type keyedChild struct {
	hash   uint64
	number int32
}

// try gives up at the first record without the key, unless it is to persist.
func (c *comparison) try(p *pairing, g *group, key Key, persist bool) trial {
	t := trial{key: key}
	for which, s := range []*side{&p.older, &p.newer} {
		for _, i := range g.members[which] {
			c.poll()
			if hash, found := key.hash(s.node(int(i))); found {
				t.keyed[which] = append(t.keyed[which], keyedChild{hash, i})
			} else if t.flawed = true; !persist {
				return t
			}
		}
		all := t.keyed[which]
		slices.SortFunc(all, func(a, b keyedChild) int { return cmp.Or(cmp.Compare(a.hash, b.hash), cmp.Compare(a.number, b.number)) })
		for i := 1; i < len(all); i++ {
			t.flawed = t.flawed || all[i].hash == all[i-1].hash
		}
		if t.flawed && !persist {
			return t
		}
	}
	t.eachMatch(func(_, _ int32) { t.matches++ })
	return t
}

// eachMatch pairs records that share a key in their order.
func (t *trial) eachMatch(visit func(older, newer int32)) {
	for older, newer := t.keyed[0], t.keyed[1]; len(older) > 0 && len(newer) > 0; {
		order := cmp.Compare(older[0].hash, newer[0].hash)
		if order == 0 {
			visit(older[0].number, newer[0].number)
		}
		if order <= 0 {
			older = older[1:]
		}
		if order >= 0 {
			newer = newer[1:]
		}
	}
}

func (c *comparison) pairByKey(p *pairing, g *group) {
	t, found := c.chooseKey(p, g)
	if !found {
		return
	}
	g.key = t.key
	for which, s := range []*side{&p.older, &p.newer} {
		for _, record := range t.keyed[which] {
			s.children[record.number].keyed = true
		}
	}
	t.eachMatch(p.join)
}

// chooseKey takes a given key, then an ID, then a field named like a key, then two such, and last the field that pairs most.
func (c *comparison) chooseKey(p *pairing, g *group) (best trial, found bool) {
	s, members := &p.older, g.members[0]
	if len(members) == 0 {
		s, members = &p.newer, g.members[1]
	}
	sample := s.node(int(members[0]))
	if sample.Kind() != tree.Element {
		return best, false
	}
	for _, key := range c.keys {
		if key.element == "" || key.element == g.local {
			if t := c.try(p, g, key, true); len(t.keyed[0])+len(t.keyed[1]) > 0 {
				return t, true
			}
		}
	}
	fewest, most := min(len(g.members[0]), len(g.members[1])), max(len(g.members[0]), len(g.members[1]))
	isList := most > 1 || len(p.groups) == 1
	for _, candidate := range candidatesOf(sample) {
		if candidate.rank > isID && !isList || candidate.rank == isOther && fewest < 2 {
			break
		}
		t := c.try(p, g, Key{fields: candidate.fields}, false)
		switch {
		case t.flawed:
		case candidate.rank == isID, candidate.rank < isOther && (t.matches > 0 || fewest == 0), t.matches == fewest:
			return t, true
		case 2*t.matches >= fewest && t.matches > best.matches:
			best, found = t, true
		}
	}
	return best, found
}

// The ranks of fields, by how likely their names make them a key.
const (
	isID = iota
	isKeyName
	endsLikeKey
	isShared // such as groupId: like a key, but usually that of something else
	isPair
	isOther
)

// mostCandidates bounds the passes over a group, for single fields and again for pairs.
const mostCandidates = 8

type candidate struct {
	fields []string
	rank   int
}

var (
	keyName    = regexp.MustCompile(`(?i)^(id|key|name|code|uuid|guid|sku|isbn|ref|number|no|path|url|href|include)$`)
	keyEnding  = regexp.MustCompile(`(?i:[-_.](id|no)|key|name|code|number)$|(Id|ID|No)$`)
	sharedName = regexp.MustCompile(`(?i)^(group|class|parent|category|owner|type)`)
)

func rankOf(field *tree.Path) int {
	switch name := field.Name.Local; {
	case field.IsID():
		return isID
	case keyName.MatchString(name):
		return isKeyName
	case sharedName.MatchString(name):
		return isShared
	case keyEnding.MatchString(name):
		return endsLikeKey
	}
	return isOther
}

// candidatesOf returns the keys that a record's first fields suggest, best first.
func candidatesOf(record tree.Node) (all []candidate) {
	const mostFields = 64
	add := func(field tree.Node) {
		name := field.Path().Step()
		if len(all) < mostFields && !slices.ContainsFunc(all, func(c candidate) bool { return c.fields[0] == name }) {
			all = append(all, candidate{[]string{name}, rankOf(field.Path())})
		}
	}
	for _, attribute := range sortedAttributes(record) {
		add(attribute)
	}
	seen := 0
	for child := range content(record) {
		if seen++; seen > mostFields {
			break
		} else if child.Kind() == tree.Element && isLeaf(child) {
			add(child)
		}
	}
	byRank := func(a, b candidate) int { return cmp.Compare(a.rank, b.rank) }
	slices.SortStableFunc(all, byRank)
	singles := all[:min(len(all), mostCandidates)]
	all = slices.Clone(singles)
	for i, first := range singles {
		for _, second := range singles[i+1:] {
			if second.rank < isPair && len(all) < 2*mostCandidates {
				all = append(all, candidate{[]string{second.fields[0], first.fields[0]}, isPair})
			}
		}
	}
	slices.SortStableFunc(all, byRank)
	return all
}
