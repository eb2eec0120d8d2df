package mirror

import (
	"errors"
	"testing"

	"xmledge/indexers"
	"xmledge/internal/storetest"
)

// withFlags runs a command that was given flags.
func (f *fixture) withFlags(flags Flags, command func()) {
	f.flags = flags
	command()
	f.flags = Flags{}
}

func TestFlagsAreRememberedForTheirPaths(t *testing.T) {
	const euro = "<a>\xa4</a>"
	f := newFixture(t, files{"a.xml": euro, "sub/b.xml": euro, "sub/c.xml": euro})
	encoding := func(name string) Flags { return Flags{Encoding: &name} }
	f.index(Result{Failed: 3})

	f.withFlags(encoding("ISO-8859-15"), func() { f.index(Result{Indexed: 2}, "sub") })
	f.withFlags(encoding("ISO-8859-1"), func() { f.index(Result{Indexed: 1}, "sub/c.xml") })
	f.write("sub/d.xml", euro)
	f.index(Result{Indexed: 1, Unchanged: 2, Failed: 1})
	f.expect(files{"a.xml": "!", "sub/b.xml": "€", "sub/c.xml": "¤", "sub/d.xml": "€"})

	f.withFlags(encoding("ISO-8859-5"), func() { f.watch(false) })
	f.refresh(".")
	f.expect(files{"a.xml": "Є", "sub/b.xml": "Є", "sub/c.xml": "Є", "sub/d.xml": "Є"})

	f.withFlags(encoding(""), func() { f.index(Result{Failed: 3}, "sub") })
}

func TestForgettingAFolderDropsItsFlags(t *testing.T) {
	f := newFixture(t, files{"a.xml": "<a>\xa4</a>"})
	f.withFlags(Flags{Encoding: new("ISO-8859-15")}, func() { f.index(Result{Indexed: 1}) })
	_, err := f.Forget(t.Context(), f.root)
	must(t, err)
	f.index(Result{Failed: 1})
}

func TestAnIncludedFileReachesItsIncluders(t *testing.T) {
	includes := func(href string) string {
		return `<a xmlns:xi="http://www.w3.org/2001/XInclude">(<xi:include href="` + href + `"/>)</a>`
	}
	f := newFixture(t, files{"a.xml": includes("d/b.inc"), "d/b.inc": includes("c.inc"), "z.zip": storetest.Zip("a.xml", includes("b.inc"), "b.inc", "<b>z</b>")})
	f.withFlags(Flags{Unpack: new(true)}, func() { f.watch(false) })
	f.refresh(".")
	f.expect(files{"a.xml": "()", "z.zip!/a.xml": "()"})
	f.withFlags(Flags{XInclude: new(true)}, func() { f.index(Result{Indexed: 1, Failed: 1}) })
	for _, text := range []string{"1", "22"} {
		f.write("d/c.inc", element(text))
		f.refresh("d/c.inc")
		f.expect(files{"a.xml": "((" + text + "))", "z.zip!/a.xml": "(z)"})
	}
	f.move("a.xml", "moved.xml")
	f.index(Result{Renamed: 1, Unchanged: 1})

	f.remove(".")
	w, err := f.store.Write(t.Context())
	must(t, err)
	must(t, errors.Join(indexers.Rebuild(t.Context(), w, indexers.Options{}), w.Close()))
	f.expect(files{"moved.xml": "((22))", "z.zip!/a.xml": "(z)"})
}
