package diff

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

func changes(t *testing.T, older, newer string, keyTexts ...string) (found []string) {
	t.Helper()
	parse := func(text string) tree.Node {
		root, err := tree.Parse(strings.NewReader(text), xmlscan.Options{})
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		return root
	}
	keys, err := ParseKeys(keyTexts)
	if err == nil {
		err = Compare(t.Context(), parse(older), parse(newer), keys, func(c Change) error {
			found = append(found, fmt.Sprintf("%s %s|%s|%s", c.Kind, c.Path, c.Old, c.New))
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestChanges(t *testing.T) {
	for _, c := range []struct{ older, newer, key, want string }{
		{`<a><b/></a>`, `<a><b>x</b></a>`, "", `changed /a/b||x`},
		{`<a><b>x y</b></a>`, `<a><b>x  y </b></a>`, "", `changed /a/b|x y|x  y `},
		{`<a><b>x y</b></a>`, "<a><b>\n x\n y\n</b></a>", "", ``},
		{`<a xml:space="preserve"><b>x y</b></a>`, "<a xml:space='preserve'><b>x\ny</b></a>", "", "changed /a/b|x y|x\ny"},
		{`<a p="1" q="2"/>`, `<a q="3" r="4"/>`, "", `removed /a/@p|1|; changed /a/@q|2|3; added /a/@r||4`},
		{`<a xmlns="u"/>`, `<a xmlns="v"/>`, "", `removed /a|<a xmlns="u"/>|; added /a||<a xmlns="v"/>`},
		{`<a><!--x-->one<b/>two</a>`, `<a><!--y-->one<b/>three</a>`, "", `changed /a/comment()|x|y; changed /a/text()[2]|two|three`},
		{`<a><v>1</v><v>2</v><v>3</v></a>`, `<a><v>0</v><v>1</v><v>2</v><v>4</v></a>`, "", `added /a/v[1]||<v>0</v>; changed /a/v[4]|3|4`},
		{`<a><v>1</v><v>2</v></a>`, `<a><v>2</v><v>1</v></a>`, "", `added /a/v[1]||<v>2</v>; removed /a/v[2]|<v>2</v>|`},
		{`<a><r id="1" p="5"/></a>`, `<a><r id="2" p="5"/></a>`, "", `removed /a/r[@id = "1"]|<r id="1" p="5"/>|; added /a/r[@id = "2"]||<r id="2" p="5"/>`},
		{`<a><r id="1" p="5"/></a>`, `<a><r id="2" p="5"/></a>`, "r=p", `changed /a/r[@p = "5"]/@id|1|2`},
		{`<a><r x="k" y="1"/><r x="l" y="2"/></a>`, `<a><r x="l" y="3"/><r x="k" y="1"/></a>`, "", `changed /a/r[@x = "l"]/@y|2|3`},
		{`<a><d><groupId>g</groupId><artifactId>j</artifactId><v>1</v></d><d><groupId>h</groupId><artifactId>k</artifactId><v>3</v></d></a>`,
			`<a><d><groupId>h</groupId><artifactId>k</artifactId><v>3</v></d><d><groupId>g</groupId><artifactId>j</artifactId><v>2</v></d></a>`,
			"", `changed /a/d[artifactId = "j"]/v|1|2`},
		{`<a><t class="A" name="x"/><t class="B" name="x"/><t class="A" name="y"/></a>`, `<a><t class="A" name="y"/><t class="A" name="x"/><t class="B" name="x"><f/></t></a>`,
			"", `added /a/t[@class = "B" and @name = "x"]/f||<f/>`},
		{`<a xmlns:i="` + schemaInstance + `" xmlns:p="u" i:type="p:T"/>`, `<a xmlns:j="` + schemaInstance + `" xmlns:q="u" j:type="q:T"/>`, "", ``},
	} {
		if got := strings.Join(changes(t, c.older, c.newer, strings.Fields(c.key)...), "; "); got != c.want {
			t.Errorf("from %s to %s:\n got %s\nwant %s", c.older, c.newer, got, c.want)
		}
	}
}

// A record is a model of an element with a key, two attributes, a field, a list in order, and records of its own.
type record struct {
	key, colour, price string
	notes              []string
	parts              []*record
}

func randomRecord(random *rand.Rand, key string, depth int) *record {
	r := &record{key: key, colour: fmt.Sprint("c", random.IntN(3)), price: fmt.Sprint(random.IntN(5), " each")}
	for i := range random.IntN(4) {
		r.notes = append(r.notes, fmt.Sprint("note ", i))
	}
	for i := range depth * random.IntN(4) {
		r.parts = append(r.parts, randomRecord(random, fmt.Sprint("k", i), depth-1))
	}
	return r
}

// write lays a record out at random, with its attributes and parts in any order.
func (r *record) write(random *rand.Rand, keyName string) string {
	prefix := []string{"", "p:", "q:"}[random.IntN(3)]
	gap := func() string { return []string{"", " ", "\n\t", "\r\n  "}[random.IntN(4)] }
	attributes := []string{fmt.Sprintf(" %s='%s'", keyName, r.key), fmt.Sprintf(` colour="%s"`, r.colour), ` xmlns="u" xmlns:p="u" xmlns:q="u"`}
	random.Shuffle(len(attributes), reflect.Swapper(attributes))
	text := "<" + prefix + "item" + strings.Join(attributes, "") + ">" + gap() + fmt.Sprintf([]string{"<price>%s</price>", "<p:price><![CDATA[%s]]></p:price>"}[random.IntN(2)], r.price)
	for _, note := range r.notes {
		text += gap() + "<note>" + note + "</note>"
	}
	for _, i := range random.Perm(len(r.parts)) {
		text += gap() + r.parts[i].write(random, keyName)
	}
	return text + gap() + "</" + prefix + "item>"
}

// plant changes about every third record, and returns how each change must begin.
func (r *record) plant(random *rand.Rand, path, keyName string) (planted []string) {
	pathOf := func(part *record) string { return fmt.Sprintf(`%s/item[@%s = "%s"]`, path, keyName, part.key) }
	if keyName != "id" && len(r.parts) == 1 {
		return nil // Only an ID is a key in a record that is alone among other children.
	}
	for _, part := range r.parts {
		planted = append(planted, part.plant(random, pathOf(part), keyName)...)
	}
	switch choice := random.IntN(15); {
	case choice == 0:
		planted, r.colour = append(planted, "changed "+path+"/@colour|"+r.colour+"|new"), "new"
	case choice == 1:
		planted, r.price = append(planted, "changed "+path+"/price|"+r.price+"|free"), "free"
	case choice == 2 && len(r.notes) > 1:
		planted, r.notes[1] = append(planted, "changed "+path+"/note[2]|note 1|other"), "other"
	case choice == 3 && len(r.parts) > 1:
		r.parts = append(r.parts, randomRecord(random, "added", 0))
		planted = append(planted, "added "+pathOf(r.parts[len(r.parts)-1])+"||<")
	case choice == 4 && len(r.parts) > 1:
		gone := pathOf(r.parts[0])
		planted = slices.DeleteFunc(planted, func(change string) bool { return strings.Contains(change, " "+gone) })
		planted, r.parts = append(planted, "removed "+gone+"|<"), r.parts[1:]
	}
	return planted
}

func TestReformattingIsNoChangeAndEachPlantedOneIsFound(t *testing.T) {
	total := 0
	for seed := range uint64(200) {
		random, keyName := rand.New(rand.NewPCG(seed, 0)), []string{"id", "name"}[seed%2]
		model := randomRecord(random, "top", 2)
		older := model.write(random, keyName)
		if found := changes(t, older, model.write(random, keyName)); found != nil {
			t.Fatalf("seed %d: a reformatted copy has the changes %q", seed, found)
		}
		planted := model.plant(random, "/item", keyName)
		found := changes(t, older, model.write(random, keyName))
		slices.Sort(planted)
		slices.Sort(found)
		if total += len(planted); !slices.EqualFunc(found, planted, strings.HasPrefix) {
			t.Fatalf("seed %d:\n got %q\nwant %q", seed, found, planted)
		}
	}
	if total < 200 {
		t.Errorf("only %d changes were planted", total)
	}
}
