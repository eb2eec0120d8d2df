package mirror

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"xmledge/indexers"
	"xmledge/internal/storetest"
)

const unpacked = "[[folder]]\npath = 'ROOT'\nunpack = true\n"

func element(text string) string { return "<a>" + text + "</a>" }

// inEachFormat runs a test on a folder that is unpacked, with a function that writes the container c.
func inEachFormat(t *testing.T, test func(f *fixture, pack func(namesAndContents ...string))) {
	for name, format := range map[string]func(...string) string{
		"zip": storetest.Zip, "mail": storetest.Mail,
		"tar.gz": func(members ...string) string { return storetest.Gzip(storetest.Tar(members...)) },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, nil)
			f.configure(unpacked)
			test(f, func(members ...string) { f.write("c", format(members...)) })
		})
	}
}

func TestOnlyChangedMembersAreIndexedAgain(t *testing.T) {
	inEachFormat(t, func(f *fixture, pack func(...string)) {
		pack("a.xml", element("1"), "b.xml", element("2"), "c.xml", element("3"), "picture.png", "\x89PNG", "empty.xml", "")
		f.index(Result{Indexed: 3})
		f.index(Result{Unchanged: 3})
		pack("a.xml", element("1"), "b.xml", element("7"), "d.xml", "<a>")
		f.index(Result{Indexed: 1, Unchanged: 1, Removed: 1, Failed: 1})
		f.expect(files{"c!/a.xml": "1", "c!/b.xml": "7", "c!/d.xml": "!"})
		f.index(Result{Unchanged: 2, Failed: 1})
		f.expectRemark("d.xml:1:")

		f.move("c", "moved")
		f.index(Result{Renamed: 1})
		f.expect(files{"moved!/a.xml": "1", "moved!/b.xml": "7", "moved!/d.xml": "!"})
		f.remove("moved")
		f.index(Result{Removed: 2})
		f.expect(files{})
	})
}

func TestAMemberFindsItsDTDOnlyInItsContainer(t *testing.T) {
	inEachFormat(t, func(f *fixture, pack func(...string)) {
		f.write("outside.dtd", `<!ENTITY e "leaked">`)
		members := func(text string) []string {
			return []string{
				"a.xml", `<!DOCTYPE a SYSTEM "a.dtd"><a>&e;&more;</a>`, "b.xml", `<!DOCTYPE a SYSTEM "../outside.dtd"><a>&e;</a>`,
				"c.xml", element("c"), "more.txt", "!", "a.dtd", `<!ENTITY e "` + text + `"><!ENTITY more SYSTEM "more.txt">`,
			}
		}
		pack(members("one")...)
		f.index(Result{Indexed: 2, Failed: 1})
		pack(members("two")...)
		f.index(Result{Indexed: 1, Unchanged: 1, Failed: 1})
		f.expect(files{"c!/a.xml": "two!", "c!/b.xml": "!", "c!/c.xml": "c"})
	})
}

func TestMembersOutliveDamageToTheirContainer(t *testing.T) {
	inner := storetest.Zip("a.xml", element("1"))
	outer := storetest.Zip("in.zip", inner, "b.xml", element("2"))
	f := newFixture(t, files{"c.zip": outer})
	f.index(Result{Indexed: 2}, "c.zip")
	f.write("c.zip", storetest.Zip("in.zip", inner[:len(inner)-9], "b.xml", element("2")))
	f.index(Result{Unchanged: 1, Failed: 1})
	f.expect(files{"c.zip!/in.zip": "!", "c.zip!/in.zip!/a.xml": "1", "c.zip!/b.xml": "2"})
	f.write("c.zip", outer[:len(outer)/2])
	f.index(Result{Failed: 1})
	f.expectRemark("cut short")
	f.write("c.zip", outer)
	f.index(Result{Unchanged: 2})
	f.expect(files{"c.zip!/in.zip!/a.xml": "1", "c.zip!/b.xml": "2"})

	f.write("c.zip", element("plain"))
	f.index(Result{Indexed: 1})
	f.expect(files{"c.zip": "plain"})
	f.write("c.zip", inner)
	f.index(Result{Indexed: 1})
	f.expect(files{"c.zip!/a.xml": "1"})
}

func TestContainersAreOpenedOnlyWhenAsked(t *testing.T) {
	zip := storetest.Zip("a.xml", element("1"))
	f := newFixture(t, files{"a.zip": zip, "b.tar.gz": storetest.Gzip(storetest.Tar("a.xml", element("2"))), "c.xml": element("1")})
	f.index(Result{Indexed: 1})
	f.expectRemark("2 zip, tar or mail files were not opened")
	f.withFlags(Flags{Unpack: new(true)}, func() { f.index(Result{Indexed: 2, Unchanged: 1}) })
	f.expectRemark("a.xml: warning: it has the same bytes as " + f.path("c.xml"))
	f.write("d.xml", element("2"))
	f.index(Result{Indexed: 1, Unchanged: 3})
	f.expectRemark("d.xml: warning: it has the same bytes as " + f.path("b.tar.gz!/a.xml"))
	f.withFlags(Flags{Unpack: new(false)}, func() { f.index(Result{Removed: 2, Unchanged: 2}) })
	f.expect(files{"c.xml": "1", "d.xml": "2"})
}

func TestArchivedMembersStay(t *testing.T) {
	f := newFixture(t, files{"c.zip": storetest.Zip("a.xml", element("1"), "b.xml", element("2"))})
	f.configure(unpacked + "archive = true")
	f.index(Result{Indexed: 2})
	f.write("c.zip", storetest.Zip("a.xml", element("1")))
	f.index(Result{Unchanged: 1, Archived: 1})
	f.remove("c.zip")
	f.index(Result{Archived: 1})
	f.index(Result{})
	f.expect(files{"c.zip!/a.xml": "1", "c.zip!/b.xml": "2"})
}

func TestMembersCanBeNamedAndForgotten(t *testing.T) {
	f := newFixture(t, files{"c.zip": storetest.Zip("a.xml", element("1"), "d/b.xml", element("2"), "d/c.xml", element("3"))})
	f.index(Result{Indexed: 1, Failed: 1}, "c.zip!/d/b.xml", "c.zip!/absent.xml")
	f.expect(files{"c.zip!/d/b.xml": "2"})
	f.index(Result{Indexed: 2, Unchanged: 1}, "c.zip")
	for _, c := range []struct {
		name string
		want int
	}{{"c.zip!/a.xml", 1}, {"c.zip!/d", 2}, {"c.zip!", 3}, {"c.zip", 3}, {".", 3}} {
		done, err := f.Forget(t.Context(), f.path(c.name))
		if must(t, err); done.Files != c.want {
			t.Errorf("%s: forgot %d files, want %d", c.name, done.Files, c.want)
		}
		f.index(Result{Indexed: c.want, Unchanged: 3 - c.want}, "c.zip")
	}
}

func TestGlobsApplyToMembers(t *testing.T) {
	f := newFixture(t, files{"c.zip": storetest.Zip("a.xml", element("1"), "theme/b.xml", element("2"), "c.dat", element("3"), "_rels/.rels", "<?xml version='1.0'?><a/>")})
	f.configure(unpacked)
	f.index(Result{Indexed: 3})
	f.configure(unpacked + "include = ['*.zip', '*.dat']\nexclude = ['theme', '.rels']")
	f.index(Result{Indexed: 1, Unchanged: 1, Removed: 2})
	f.expect(files{"c.zip!/a.xml": "1", "c.zip!/c.dat": "3"})
}

func TestLargeMembersAreStreamed(t *testing.T) {
	inEachFormat(t, func(f *fixture, pack func(...string)) {
		f.settings.Memory = 1 << 20
		large := strings.Repeat("<b>0123456789</b>", 5000)
		pack("a.xml", element(large), "b.xml", element("2"), "c.xml", element(large+"!"))
		f.index(Result{Indexed: 3})
		pack("a.xml", element(large), "b.xml", element("2"), "c.xml", element(large+"?"))
		f.index(Result{Indexed: 1, Unchanged: 2})
		text := strings.Repeat("0123456789", 5000)
		f.expect(files{"c!/a.xml": text, "c!/b.xml": "2", "c!/c.xml": text + "?"})
	})
}

func TestAnInterruptedContainerIsFinishedLater(t *testing.T) {
	var members []string
	for i := range 300 {
		members = append(members, fmt.Sprint(i, ".xml"), element(fmt.Sprint(i)))
	}
	f := newFixture(t, files{"c.tar": storetest.Tar(members...)})
	ctx, cancel := context.WithCancel(t.Context())
	_, err := f.Index(ctx, f.paths([]string{"c.tar"}), Observer{Progress: func(p Progress) {
		if p.Bytes > p.TotalBytes/2 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want the cancellation", err)
	}
	_, err = f.Index(t.Context(), f.paths([]string{"c.tar"}), Observer{})
	if must(t, err); len(f.texts(f.store)) != 300 {
		t.Errorf("got %d members, want 300", len(f.texts(f.store)))
	}
}

func TestAPackedTwinIsSkipped(t *testing.T) {
	const zstd = "\x28\xb5\x2f\xfd\x04\x58\x41\x00\x00<n>1</n>\xa3\xb7\xad\xd0"
	f := newFixture(t, files{"a.xml": "<n>1</n>", "a.xml.zst": zstd, "a.xml.gz": storetest.Gzip("<n>1</n>")})
	f.watch(false)
	f.index(Result{Indexed: 2})
	f.expectRemark("a.xml.zst: warning: skipped")
	f.remove("a.xml")
	f.refresh("a.xml")
	f.expect(files{"a.xml.zst": "1", "a.xml.gz": "1"})
	f.write("a.xml", "<n>2</n>")
	f.refresh("a.xml")
	f.expect(files{"a.xml": "2", "a.xml.gz": "1"})
}

// After any changes to nested containers, the store holds just what they hold.
func TestContainersAgainstAModel(t *testing.T) {
	f := newFixture(t, nil)
	f.configure(unpacked)
	random := rand.New(rand.NewPCG(17, 5))
	var generate func(path string, depth int, want files) string
	generate = func(path string, depth int, want files) string {
		if depth > 2 || random.IntN(3) <= depth-1 {
			want[path] = fmt.Sprint(random.IntN(2))
			return "<?xml version='1.0'?>" + element(want[path])
		}
		var members []string
		for _, i := range random.Perm(4)[:1+random.IntN(3)] {
			members = append(members, fmt.Sprint(i), generate(fmt.Sprint(path, "!/", i), depth+1, want))
		}
		file := []func(...string) string{storetest.Zip, storetest.Tar, storetest.Mail}[random.IntN(3)](members...)
		if random.IntN(4) == 0 {
			return storetest.Gzip(file)
		}
		return file
	}
	model := map[string]files{}
	for range 60 {
		switch name, other := fmt.Sprint("f", random.IntN(3)), fmt.Sprint("f", random.IntN(3)); {
		case model[name] != nil && random.IntN(5) == 0:
			f.remove(name)
			delete(model, name)
		case model[name] != nil && name != other && random.IntN(4) == 0:
			f.move(name, other)
			model[other] = model[name]
			delete(model, name)
		default:
			model[name] = files{}
			f.write(name, generate("", random.IntN(2), model[name]))
		}
		f.refresh(".")
		want := files{}
		for _, name := range slices.Sorted(maps.Keys(model)) {
			for path, text := range model[name] {
				want[name+path] = text
			}
		}
		f.expect(want)
	}
}

func TestAMemberWhoseCopyIsDamagedIsReadAgain(t *testing.T) {
	f := newFixture(t, files{"c.zip": storetest.Zip("a.xml", element("1"))})
	f.configure(unpacked)
	f.index(Result{Indexed: 1})
	db, err := sql.Open("sqlite", f.store.Path())
	must(t, err)
	_, err = db.Exec("UPDATE fragments SET data = x'00'")
	must(t, errors.Join(err, db.Close()))

	w, err := f.store.Write(t.Context())
	must(t, err)
	container, err := w.File(f.path("c.zip"))
	must(t, err)
	// The file is so new that its stamp would not be trusted anyway.
	settled := decodeStamp(container.Stamp)
	settled.flags &^= unsure
	must(t, w.Restamp(container.Path, container.Root, settled.encode()))
	must(t, errors.Join(indexers.Rebuild(t.Context(), w, indexers.Options{}), w.Close()))
	f.index(Result{Indexed: 1})
	f.expect(files{"c.zip!/a.xml": "1"})
}
