package xmlscan

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// folder makes a temporary folder of files that were written long enough ago to be cached.
func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		path, then := filepath.Join(dir, name), time.Now().Add(-time.Hour)
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(content), 0o600))
		must(t, os.Chtimes(path, then, then))
	}
	return dir
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func within(dir string, catalogue *Catalogue) Options {
	return Options{File: filepath.Join(dir, "a.xml"), Resolver: NewFolderResolver(dir, catalogue), Cache: NewDTDCache()}
}

func usingEntity(systemID string) string {
	return "<!DOCTYPE a [<!ENTITY x SYSTEM '" + systemID + "'>]><a>&x;</a>"
}

func TestExternalSubset(t *testing.T) {
	o := within(folder(t, map[string]string{
		"dtd/main.dtd": `<?xml encoding="latin1"?><!ENTITY % draft "IGNORE"><!ENTITY % type "CDATA">
			<![%draft;[<!ENTITY state "draft"><![IGNORE[ ]]>]]><!ENTITY state "termin` + "\xe9" + `">
			<!ATTLIST a k %type; "1" j %type; "2"><!ENTITY % more SYSTEM "more%20parts.ent">%more;`,
		"dtd/more parts.ent": `<!ENTITY part SYSTEM "../part.xml">`,
		"part.xml":           "<?xml encoding='UTF-8'?><b/>\r\n",
		"expands.dtd":        `<!ENTITY e "outer"><!ATTLIST a k CDATA "&e;">`,
		"gaps.dtd":           `<!ENTITY % m SYSTEM "gone.mod">%m;<!ELEMENT a (%inline;)*><![%on;[<!ENTITY e "1">]]><!ENTITY e "2">`,
		"broken.dtd":         "\n\n<!ELEMENT a>",
	}), nil)
	for _, c := range []struct{ document, nodes string }{
		{`<!DOCTYPE a SYSTEM "dtd/main.dtd"><a>&state;&part;</a>`, `<a k="1" j="2">"terminé"<b></>"\n"</>`},
		{`<!DOCTYPE a SYSTEM "dtd/main.dtd" [<!ENTITY % draft "INCLUDE">]><a>&state;</a>`, `<a k="1" j="2">"draft"</>`},
		{`<!DOCTYPE a SYSTEM "dtd/main.dtd" [<!ENTITY state "own"><!ATTLIST a j CDATA "3">]><a>&state;</a>`, `<a j="3" k="1">"own"</>`},
		{`<!DOCTYPE a SYSTEM "dtd/main.dtd" [<!ATTLIST a k CDATA #IMPLIED>]><a>&state;</a>`, `<a j="2">"terminé"</>`},
		{`<!DOCTYPE a SYSTEM "expands.dtd" [<!ENTITY e "inner">]><a/>`, `<a k="inner"></>`},
		{`<!DOCTYPE a SYSTEM "gaps.dtd"><a>&e;</a>`, `<a>"2"</>`},
	} {
		wantNodes(t, scan(t, c.document, o), c.nodes)
	}
	wantPart(t, "error", scan(t, "\n<!DOCTYPE a SYSTEM 'broken.dtd'><a/>", o).err,
		fmt.Sprintf("a.xml:2:1: in the DTD %s, line 3: got '>'", filepath.Join(filepath.Dir(o.File), "broken.dtd")))
	wantPart(t, "error", scan(t, `<?xml version="1.0" standalone="yes"?><!DOCTYPE a SYSTEM "expands.dtd"><a>&e;</a>`, o).err, "standalone")
}

func TestNothingOutsideTheFolderIsRead(t *testing.T) {
	top := folder(t, map[string]string{"private.txt": "private", "in2/private.txt": "private", "in/sub/open.txt": "open"})
	root := filepath.Join(top, "in")
	for link, target := range map[string]string{"link.txt": "../private.txt", "up": top, "fine.txt": filepath.Join(root, "sub/open.txt")} {
		if err := os.Symlink(target, filepath.Join(root, link)); err != nil {
			t.Skip(err)
		}
	}
	o := within(root, nil)
	for id, want := range map[string]string{
		"../private.txt": "outside", "%2e%2e/private.txt": "outside", `..\private.txt`: "outside", "../in2/private.txt": "outside",
		filepath.Join(top, "private.txt"): "outside", "file://" + top + "/private.txt": "outside",
		"link.txt": "outside", "up/private.txt": "outside", "sub": "not a regular file",
		"https://example.invalid/x": "network", "//example.invalid/x": "network", "file://example.invalid/x": "network",
	} {
		wantPart(t, id, scan(t, usingEntity(id), o).err, want)
	}
	for _, id := range []string{"fine.txt", "../in/sub/open.txt", "file://" + root + "/sub/open.txt"} {
		wantNodes(t, scan(t, usingEntity(id), o), `<a>"open"</>`)
	}
	got := scan(t, "<!DOCTYPE a SYSTEM '../private.txt'><a/>", o)
	wantNodes(t, got, "<a></>")
	wantPart(t, "warnings", got.warnings, `the DTD "../private.txt" was not read`)
}

func TestResourceSizeLimits(t *testing.T) {
	dir := folder(t, map[string]string{"big.ent": "", "part.ent": strings.Repeat("x", 300)})
	must(t, os.Truncate(filepath.Join(dir, "big.ent"), MaxResourceBytes+1))
	o := within(dir, nil)
	wantPart(t, "one", scan(t, usingEntity("big.ent"), o).err, "size limit")
	o.Limits.ValueBytes = 500
	aliases := "<!DOCTYPE a [" + numbered("<!ENTITY e%d SYSTEM '%d/../part.ent'>", 3) + "]><a>&e0;<b/>&e1;<b/>&e2;</a>"
	wantPart(t, "together", scan(t, aliases, o).err, "together are past the value size limit")
}

func TestDependenciesFollowTheFiles(t *testing.T) {
	dir := folder(t, map[string]string{"a.dtd": `<!ENTITY % m SYSTEM "late.ent">%m;<!ENTITY e "0">`})
	o, late := within(dir, nil), filepath.Join(dir, "late.ent")
	const document = `<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY own "">]><a>&e;</a>`
	read := func(want string) []Dependency {
		t.Helper()
		s := New(strings.NewReader(document), o)
		wantNodes(t, record(t, s), `<a>"`+want+`"</>`)
		found := s.Dependencies()
		if len(found) != 2 || found[0].Base != o.File || found[1].Base != found[0].Path || found[1].Path != late {
			t.Fatalf("got %+v", found)
		}
		return found
	}
	read("0")
	before := read("0")
	if !before[1].Missing || before[0].Missing {
		t.Errorf("got %+v", before)
	}
	for _, value := range []string{"1", "2"} { // The same size, and perhaps the same time.
		must(t, os.WriteFile(late, []byte("<!ENTITY e '"+value+"'>"), 0o600))
		before = read(value)
	}
	must(t, os.RemoveAll(dir))
	wantNodes(t, scan(t, document, Options{File: "renamed.xml", Resolver: NewReplayResolver(before)}), `<a>"2"</>`)
}

func TestDependenciesAreListedAfterAnError(t *testing.T) {
	s := New(strings.NewReader(`<!DOCTYPE a SYSTEM "a.dtd"><a/>`), within(folder(t, map[string]string{"a.dtd": "<!"}), nil))
	if err := drain(s); err == nil || len(s.Dependencies()) != 1 || string(s.Dependencies()[0].Content) != "<!" {
		t.Errorf("got %v and %+v", err, s.Dependencies())
	}
}

func TestSharedDTDIsParsedOnce(t *testing.T) {
	dir := folder(t, map[string]string{"a.dtd": `<!ATTLIST a k CDATA "top">`, "sub/a.dtd": `<!ATTLIST a k CDATA "sub">`})
	o := within(dir, nil)
	// A default's bytes belong to the parse, so their address tells parses apart.
	defaultOf := func(file, subset string) []byte {
		o := o
		o.File = filepath.Join(dir, file)
		s := New(strings.NewReader(`<!DOCTYPE a SYSTEM "a.dtd"`+subset+`><a/>`), o)
		for token, err := s.Next(); err == nil; token, err = s.Next() {
			if len(token.Attrs) > 0 {
				return token.Attrs[0].Value
			}
		}
		return []byte("none")
	}
	first := defaultOf("a.xml", "")
	var wg sync.WaitGroup
	for i := range 4 {
		wg.Go(func() {
			for j := range maxCachedDTDs {
				if got := defaultOf("b.xml", fmt.Sprintf("[<!ENTITY n '%d %d'>]", i, j)); &got[0] != &first[0] {
					t.Errorf("the DTD was parsed again, giving %q", got)
				}
				wantPart(t, "the other folder's default", string(defaultOf("sub/a.xml", "")), "sub")
			}
		})
	}
	wg.Wait()
	if n := len(o.Cache.entries); n > maxCachedDTDs {
		t.Errorf("the cache holds %d entries", n)
	}
}
