package mirror

import "testing"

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
