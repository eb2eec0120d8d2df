package watch

import (
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A Filter says whether a file or folder matters, by its path alone. What a
// refused folder holds is never looked at.
type Filter func(path string, folder bool) bool

const separator = string(filepath.Separator)

// Within reports whether path is root or lies under it.
func Within(path, root string) bool {
	rest, ok := strings.CutPrefix(path, root)
	return ok && (rest == "" || rest[0] == filepath.Separator || strings.HasSuffix(root, separator))
}

// Walk yields the regular files under the folder root that keep accepts,
// ordered by the bytes of their paths. It holds one folder's names for each
// level, and opens no file.
//
// A file or folder that cannot be reached is yielded in its place in that
// order, with the error. A folder's path then ends in a separator. One that
// vanishes during the walk is passed over, unless it is root.
func Walk(root string, keep Filter) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		walk(asPrefix(root), true, keep, yield)
	}
}

func asPrefix(folder string) string { return strings.TrimSuffix(folder, separator) + separator }

func walk(prefix string, isRoot bool, keep Filter, yield func(Entry, error) bool) bool {
	folder, names, err := list(prefix)
	if err != nil {
		return Absent(err) && !isRoot || yield(Entry{Path: prefix}, err)
	}
	defer folder.Close()
	slices.Sort(names)
	for _, name := range names {
		path := prefix + name
		if sub, isFolder := strings.CutSuffix(path, separator); isFolder {
			if keep(sub, true) && !walk(path, false, keep, yield) {
				return false
			}
		} else if keep(path, false) {
			if entry, err := statIn(folder, name, path); !Absent(err) && !yield(entry, err) {
				return false
			}
		}
	}
	return true
}

// list opens a folder and reads its names. Those of folders end in a
// separator, which makes them sort as the paths under them do.
func list(path string) (*os.File, []string, error) {
	folder, err := openFolder(path)
	if err != nil {
		return nil, nil, err
	}
	var names []string
	for {
		entries, err := folder.ReadDir(1024)
		for _, entry := range entries {
			// On Windows, the files and folders of OneDrive are irregular as well.
			switch entry.Type() &^ fs.ModeIrregular {
			case fs.ModeDir:
				names = append(names, entry.Name()+separator)
			case 0, fs.ModeSymlink:
				names = append(names, entry.Name())
			}
		}
		if err == io.EOF {
			return folder, names, nil
		}
		if err != nil {
			folder.Close()
			return nil, nil, err
		}
	}
}
