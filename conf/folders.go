package conf

import (
	"path/filepath"
	"strings"
	"time"

	"github.com/bmatcuk/doublestar/v4"
)

// Watch says how the daemon follows all of its folders.
type Watch struct {
	// Settle is how long a file must stay unchanged before it is read.
	Settle Duration `toml:"settle"`
	// Rescan is the time between full comparisons of the folders with the
	// store, which catch whatever the system did not report. 0 is never.
	Rescan Duration `toml:"rescan"`
}

// A Folder is a folder to watch, and how to read the files under it.
type Folder struct {
	Path string `toml:"path"`
	// Include, if not empty, chooses the files in place of their extension and
	// first bytes. A glob without a slash matches a name at any depth; one with
	// a slash matches the path below the folder.
	Include []string `toml:"include"`
	// Exclude leaves out files and whole folders, even those that Include matches.
	Exclude []string `toml:"exclude"`
	// Encoding is the encoding of files that declare none, or whose bytes disprove their label.
	Encoding string `toml:"encoding"`
	// Poll, if not 0, lists the folder at this interval and asks for no notifications.
	Poll Duration `toml:"poll"`
	// Archive keeps documents after their files go.
	Archive bool `toml:"archive"`
	// ArchiveLimit bounds the documents that Archive keeps.
	ArchiveLimit Retention `toml:"archive_limit"`
	// History keeps each version of the files.
	History Retention `toml:"history"`
	// Strict fails the files that would otherwise be repaired with a warning.
	Strict bool `toml:"strict"`
	// Recover reads on past the flaws that have more than one reading.
	Recover bool `toml:"recover"`
	// Unpack reads the documents inside zip, tar and mail files.
	Unpack bool `toml:"unpack"`
	// XInclude puts what each xi:include element names in its place.
	XInclude bool `toml:"xinclude"`
}

func defaultWatch() Watch {
	return Watch{
		Settle: Duration{Duration: 150 * time.Millisecond},
		Rescan: Duration{Duration: 15 * time.Minute},
	}
}

func checkFolders(c *checker, folders []Folder) {
	seen := map[string]bool{}
	for i := range folders {
		folder, key := &folders[i], item("folder", i)
		c.resolve(&folder.Path)
		c.unique(key+".path", folder.Path, seen)
		checkGlobs(c, key+".include", folder.Path, folder.Include)
		checkGlobs(c, key+".exclude", folder.Path, folder.Exclude)
	}
}

func checkGlobs(c *checker, key, folder string, globs []string) {
	for _, glob := range globs {
		c.require(glob != "" && doublestar.ValidatePattern(glob), key, "%q is not a valid glob", glob)
		// A full path would match nothing, and what was to be left out would be indexed.
		below, full := strings.CutPrefix(filepath.ToSlash(glob), filepath.ToSlash(folder)+"/")
		c.require(!full || folder == "", key, "globs start at the folder: for %q write %q", glob, "./"+below)
	}
}
