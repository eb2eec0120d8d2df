package soak

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"xmledge/internal/engine"
)

// A site is a folder with a store, a mirrored folder and an archived one.
type site struct{ root, program string }

const (
	settingsFile = "settings.toml"
	storeFile    = "state/store/x.db"
	backupFile   = "backups/x.db"
	editedFile   = "live/crew.xml"
	changedFile  = "live/gauges.xml" // by another program
)

var documents = []string{editedFile, changedFile, "archive/1.xml", "archive/2.xml.gz", "archive/3.xml"}

var queries = []engine.Request{
	{Text: `//hand ! string-join((label(.), @id, @rank, .), " ")`},
	{Text: `count(//reading), sum(//reading), count(//note)`},
	{Text: `//reading[@gauge = "g7"][. > 50] ! string()`},
	{Text: `//hand[@id = "ana"]/@mate=>hand/name/string()`},
	{Text: "leak", Language: "keyword"},
	{Text: "q(n) :- x (hand.name) n", Language: "regpath"},
}

var statements = []string{
	"SELECT gauge, count(*), sum(level) FROM view_readings GROUP BY 1",
	"SELECT id, value FROM standing_results ORDER BY id",
}

const settings = `
history = true

[[folder]]
path = %q
archive = true

[[view]]
name = "readings"
rows = "//reading"
columns = ["gauge=@gauge", "level=."]

[[view]]
name = "hands"
rows = "//hand"
columns = ["id=@id", "mate=@mate=>hand/name"]

[[standing]]
name = "leaks"
query = "//note[contains(., 'leak')]"
`

const crew = `<!DOCTYPE crew SYSTEM "crew.dtd">
<crew>
  <hand id="ana" mate="bo"><name>Ana of &port;</name></hand>
  <hand id="bo" rank="cook"><name>Bo</name></hand>
  <hand id="cy"><name>Cy</name></hand>
</crew>
`

const crewDTD = `<!ENTITY port "Skerry Haven"><!ATTLIST hand id ID #REQUIRED mate IDREF #IMPLIED rank CDATA "deckhand">`

// A step is one command, after other programs have changed some files.
type step struct {
	files   map[string]string // their new contents; "" removes one
	command []string
	// pinned has a reader hold an older snapshot meanwhile, so that no checkpoint syncs what the command has not.
	pinned bool
}

func (s site) steps() []step {
	index := []string{"index", "live", "archive"}
	edit := func(args ...string) []string { return append([]string{"edit", args[0], editedFile}, args[1:]...) }
	return []step{
		{command: index, files: map[string]string{
			settingsFile: fmt.Sprintf(settings, s.path("archive")), "backups/.keep": "\n",
			editedFile: crew, "live/crew.dtd": crewDTD, changedFile: readings(300, 1), "archive/1.xml": "<note>a leak in the hold</note>",
		}},
		{command: edit("insert-before", "--node", "1.4", "--xml", `<hand id="di"><name>Di</name></hand>`), files: map[string]string{"archive/1.xml": ""}},
		{command: index, pinned: true, files: map[string]string{"archive/2.xml.gz": packed(readings(200, 2))}},
		{command: edit("replace", "--node", "1.4.1", "--xml", "<name>Bosun Bo</name>"), pinned: true, files: map[string]string{"archive/2.xml.gz": ""}},
		{command: []string{"index", "live"}, files: map[string]string{changedFile: readings(250, 3)}},
		{command: []string{"compact"}},
		{command: edit("delete", "--node", "1.6")},
		{command: edit("undo"), pinned: true},
		{command: index, files: map[string]string{"archive/3.xml": "<note>a second leak, aft</note>"}},
		{command: []string{"rebuild"}, files: map[string]string{"archive/3.xml": ""}},
		{command: []string{"backup", backupFile}},
	}
}

func readings(count, seed int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "<reading gauge='g%d' at='%x'>%d</reading>\n", i%11, uint32(i*seed)*2654435761, (i*i+seed)%100)
	}
	return "<readings>\n" + text.String() + "</readings>"
}

func packed(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	w.Write([]byte(content))
	w.Close()
	return out.String()
}

func newSite(o Options) (site, error) {
	root, err := filepath.EvalSymlinks(o.Folder)
	return site{root, o.Program}, err
}

func (s site) path(name string) string { return filepath.Join(s.root, name) }

func (s site) change(files map[string]string) error {
	for name, content := range files {
		path := s.path(name)
		err := os.MkdirAll(filepath.Dir(path), 0o755)
		if err == nil && content == "" {
			err = os.Remove(path)
		} else if err == nil {
			err = os.WriteFile(path, []byte(content), 0o644)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s site) command(args []string) *exec.Cmd {
	command := exec.Command(s.program, args...)
	command.Dir = s.root
	command.Env = []string{"HOME=" + s.root, "XMLEDGE_DB=" + s.path(storeFile), "XMLEDGE_CONFIG=" + s.path(settingsFile)}
	return command
}
