package main

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"compress/gzip"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

func init() {
	measurements["containers"] = measurement{"Indexing a folder, and the same files in one container", measureContainers}
}

func measureContainers(b *bench) {
	folder, packed := b.corpus("cldr"), b.scratch()
	create(filepath.Join(packed, "cldr.zip"), func(w *bufio.Writer) { writeZip(w, folder) })
	create(filepath.Join(packed, "cldr.tar.gz"), func(w *bufio.Writer) { writeTarGz(w, folder) })
	heading("cldr as", "Time", "Peak memory", "Time / the folder's")
	var first outcome
	var answer string
	for _, input := range []string{folder, filepath.Join(packed, "cldr.zip"), filepath.Join(packed, "cldr.tar.gz")} {
		var db string
		cost := medianOf(3, func() (cost outcome) {
			db, cost = b.freshStore(input)
			return cost
		})
		// The attributes include the DTD's defaults, so the count shows that it was found.
		got := b.run("query", "--db", db, "count(//@*)").stdout
		if input == folder {
			first, answer = cost, got
		}
		expect(got == answer, "%s has %s attributes, and the folder %s", input, got, answer)
		row(filepath.Base(input), cost.wall, cost.peak, ratio(cost.wall, first.wall))
	}
}

// packFiles copies each file under a folder to the member that add begins. The names
// begin with the folder's own, as they do when people pack one.
func packFiles(folder string, add func(name string, size int64) io.Writer) {
	must(filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			content := get(os.ReadFile(path))
			get(add(filepath.ToSlash(get(filepath.Rel(filepath.Dir(folder), path))), int64(len(content))).Write(content))
		}
		return err
	}))
}

func writeZip(w io.Writer, folder string) {
	archive := zip.NewWriter(w)
	packFiles(folder, func(name string, _ int64) io.Writer { return get(archive.Create(name)) })
	must(archive.Close())
}

func writeTarGz(w io.Writer, folder string) {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	packFiles(folder, func(name string, size int64) io.Writer {
		must(archive.WriteHeader(&tar.Header{Name: name, Size: size, Mode: 0o644}))
		return archive
	})
	must(archive.Close())
	must(compressed.Close())
}
