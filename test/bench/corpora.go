package main

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// corpus returns the folder of cldr, kanjidic or xmark-xN, or of one given with -corpus.
// Measurements must not change it.
func (b *bench) corpus(name string) string {
	return b.corpusOr(name, func(folder string) {
		times, err := strconv.Atoi(strings.TrimPrefix(name, "xmark-x"))
		switch {
		case name == "kanjidic":
			packed := get(os.Open(installed("kanjidic-xml", "/usr/share/edict/kanjidic2.xml.gz")))
			defer packed.Close()
			create(filepath.Join(folder, "kanjidic2.xml"), func(w *bufio.Writer) { get(io.Copy(w, get(gzip.NewReader(packed)))) })
		case err == nil:
			create(filepath.Join(folder, "auction.xml"), func(w *bufio.Writer) { writeAuctions(w, b.scale(times, (times+29)/30)) })
		default:
			must(fmt.Errorf("there is no corpus %q", name))
		}
	})
}

// corpusOr returns the folder of a corpus, which generate fills if it is neither given nor made yet.
func (b *bench) corpusOr(name string, generate func(folder string)) string {
	if b.folders[name] != "" {
		return b.folders[name]
	}
	if name == "cldr" {
		return installed("unicode-cldr-core", "/usr/share/unicode/cldr/common")
	}
	folder := b.scratch()
	generate(folder)
	b.folders[name] = folder
	return folder
}

func installed(debianPackage, path string) string {
	_, err := os.Stat(path)
	expect(err == nil, "%v: install Debian's %s", err, debianPackage)
	return path
}

// store returns a store of a corpus. Measurements must not change it; see freshStore.
func (b *bench) store(corpus string) string {
	if b.stores[corpus] == "" {
		b.stores[corpus], _ = b.freshStore(b.corpus(corpus))
	}
	return b.stores[corpus]
}

// freshStore indexes a folder into a new store, alone in its own folder.
func (b *bench) freshStore(folder string, flags ...string) (db string, cost outcome) {
	db = filepath.Join(b.scratch(), "x.db")
	return db, b.weigh(b.command(b.binary, append([]string{"index", "--db", db, folder}, flags...)...))
}

func create(path string, write func(*bufio.Writer)) {
	file := get(os.Create(path))
	w := bufio.NewWriterSize(file, 1<<20)
	write(w)
	must(w.Flush())
	must(file.Close())
}

// sizeOf adds up the files under a folder whose names end in suffix.
func sizeOf(folder, suffix string) (size byteCount) {
	must(filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && strings.HasSuffix(path, suffix) {
			size += byteCount(get(entry.Info()).Size())
		}
		return err
	}))
	return size
}
