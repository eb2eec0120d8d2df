package test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

// layers maps each entry of the manual's table to its row, counted from the top. An entry
// that ends in a slash stands for the packages in and below that folder; any other is one package.
type layers map[string]int

func readLayers(t *testing.T) layers {
	manual, err := os.ReadFile("../docs/architecture.md")
	must(t, err)
	_, table, _ := strings.Cut(string(manual), "| Layer | Packages |")
	table, _, _ = strings.Cut(table, "\n\n")
	entries := layers{}
	for row, line := range strings.Split(table, "\n")[2:] {
		for _, entry := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(strings.Split(line, "|")[2], -1) {
			entries[entry[1]] = row
		}
	}
	return entries
}

// entryOf returns the entry that holds the package in a folder, or "".
func (l layers) entryOf(folder string) string {
	if _, found := l[folder]; found {
		return folder
	}
	for ; folder != "."; folder = path.Dir(folder) {
		if _, found := l[folder+"/"]; found {
			return folder + "/"
		}
	}
	return ""
}

// TestImportsPointDown reads the files of every platform. Tests may import what they like.
func TestImportsPointDown(t *testing.T) {
	table, used := readLayers(t), map[string]bool{}
	must(t, fs.WalkDir(os.DirFS(".."), ".", func(name string, entry fs.DirEntry, err error) error {
		if name == ".git" && entry.IsDir() {
			return fs.SkipDir
		} else if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		own := table.entryOf(path.Dir(name))
		if used[own] = true; own == "" {
			t.Errorf("%s is in no layer of docs/architecture.md", name)
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../"+name, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, imported := range file.Imports {
			folder, ours := strings.CutPrefix(strings.Trim(imported.Path.Value, `"`)+"/", "xmledge/")
			if other := table.entryOf(path.Clean(folder)); ours && other != "" && table[other] < table[own] {
				t.Errorf("%s imports %s, but %s is above %s", name, imported.Path.Value, other, own)
			}
		}
		return nil
	}))
	for entry := range table {
		if !used[entry] {
			t.Errorf("docs/architecture.md names %s, which holds no package", entry)
		}
	}
}
