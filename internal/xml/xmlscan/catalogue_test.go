package xmlscan

import (
	"path/filepath"
	"testing"
)

func TestCatalogue(t *testing.T) {
	top := folder(t, map[string]string{
		"catalog.xml": `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
			<group xml:base="dtds/"><public publicId="-//Tide//DTD  Log//EN" uri="public.dtd"/></group>
			<system systemId="urn:log" uri="top.dtd"/><rewriteSystem systemIdStartString="https://example.invalid/v1/" rewritePrefix="dtds/"/>
			<nextCatalog catalog="next.xml"/><nextCatalog catalog="gone.xml"/></catalog>`,
		"next.xml":        `<catalog><systemSuffix systemIdSuffix="/end.dtd" uri="top.dtd"/><nextCatalog catalog="catalog.xml"/></catalog>`,
		"top.dtd":         `<!ENTITY e "top">`,
		"dtds/public.dtd": `<!ENTITY % m SYSTEM "module.ent">%m;`,
		"dtds/module.ent": `<!ENTITY e "module">`,
		"loose/named.dtd": `<!ENTITY e "named">`,
		"private.txt":     "private",
		"in/a.xml":        "",
	})
	catalogue, err := LoadCatalogue(filepath.Join(top, "catalog.xml"), filepath.Join(top, "loose"))
	must(t, err)
	o := within(filepath.Join(top, "in"), catalogue)
	for id, want := range map[string]string{
		`PUBLIC "-//Tide//DTD Log//EN" "gone.dtd"`:       "module",
		`PUBLIC "-//Tide//DTD Log//EN" "urn:log"`:        "top",
		`SYSTEM "https://example.invalid/v1/public.dtd"`: "module",
		`SYSTEM "https://example.invalid/any/end.dtd"`:   "top",
		`SYSTEM "https://example.invalid/any/named.dtd"`: "named",
	} {
		wantNodes(t, scan(t, "<!DOCTYPE a "+id+"><a>&e;</a>", o), `<a>"`+want+`"</>`)
	}
	for _, id := range []string{"../private.txt", "https://example.invalid/v1/../private.txt"} {
		wantPart(t, id, scan(t, usingEntity(id), o).err, "outside")
	}
	if _, err := LoadCatalogue(filepath.Join(top, "gone.xml")); err == nil {
		t.Error("a missing catalogue was accepted")
	}
}

func TestCataloguesAreSearchedInTheStandardsOrder(t *testing.T) {
	files := map[string]string{
		"catalog.xml": `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
			<nextCatalog catalog="cut.xml"/><nextCatalog catalog="other.xml"/><nextCatalog catalog="next.xml"/>
			<delegateSystem systemIdStartString="urn:d:" catalog="short.xml"/>
			<delegateSystem systemIdStartString="urn:d:long" catalog="long.xml"/>
			<delegatePublic publicIdStartString="-//D//" catalog="short.xml"/>
			<x:note xmlns:x="urn:x"><system systemId="urn:next" uri="wrong.dtd"/></x:note>
			<group prefer="system"><public publicId="-//Shy//EN" uri="own.dtd"/></group>
			<system systemId="urn:two words" uri="own.dtd"/>
			<public publicId="-//Own//DTD A+B::C;1//EN" uri="own.dtd"/></catalog>`,
		"cut.xml":   `<catalog><system systemId="urn:next" uri="wrong.dtd"/><system`,
		"other.xml": `<html/>`,
		"next.xml": `<catalog><system systemId="urn:next" uri="next.dtd"/><system systemId="urn:d:1" uri="wrong.dtd"/>
			<system systemId="urn:d:2" uri="next.dtd"/></catalog>`,
		"short.xml": `<catalog><system systemId="urn:next" uri="wrong.dtd"/><system systemId="urn:d:1" uri="short.dtd"/>
			<system systemId="urn:d:long" uri="wrong.dtd"/><public publicId="-//D//EN" uri="short.dtd"/>
			<delegateSystem systemIdStartString="urn:" catalog="catalog.xml"/></catalog>`,
		"long.xml":     `<catalog><system systemId="urn:d:long" uri="long.dtd"/></catalog>`,
		"in/local.dtd": `<!ENTITY e "local">`,
	}
	for _, name := range []string{"own", "next", "short", "long", "wrong"} {
		files[name+".dtd"] = `<!ENTITY e "` + name + `">`
	}
	top := folder(t, files)
	catalogue, err := LoadCatalogue(filepath.Join(top, "catalog.xml"))
	must(t, err)
	o := within(filepath.Join(top, "in"), catalogue)
	const wrapped = `"urn:publicid:-:Own:DTD+A%2BB;C%3b1:EN"`
	for id, want := range map[string]string{
		`PUBLIC "-//Own//DTD A+B::C;1//EN" "urn:next"`: "own",
		`SYSTEM "urn:next"`:                            "next",
		`SYSTEM "urn:two%20words"`:                     "own",
		`SYSTEM ` + wrapped:                            "own",
		`PUBLIC ` + wrapped + ` "gone.dtd"`:            "own",
		`PUBLIC "-//D//EN" ` + wrapped:                 "short",
		`SYSTEM "urn:d:1"`:                             "short",
		`SYSTEM "urn:d:2"`:                             "next",
		`SYSTEM "urn:d:long"`:                          "long",
		`PUBLIC "-//Shy//EN" "local.dtd"`:              "local",
		`PUBLIC "-//Shy//EN" "gone.dtd"`:               "own",
	} {
		wantNodes(t, scan(t, "<!DOCTYPE a "+id+"><a>&e;</a>", o), `<a>"`+want+`"</>`)
	}
	wantPart(t, "unresolved", scan(t, `<!DOCTYPE a SYSTEM "urn:none"><a/>`, o).warnings, "cut.xml:1:")
	if _, err := LoadCatalogue(filepath.Join(top, "catalog.xml"), filepath.Join(top, "cut.xml")); err == nil {
		t.Error("a malformed catalogue that the owner named was accepted")
	}
}
