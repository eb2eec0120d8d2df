package conf

import (
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func parse(t *testing.T, text string) *Settings {
	t.Helper()
	s, err := Parse(filepath.Join(t.TempDir(), "x.toml"), []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func exampleSwitchedOn() string {
	return regexp.MustCompile(`(?m)^#([a-z\[])`).ReplaceAllString(Example, "$1")
}

func TestExampleAsShippedChangesNothing(t *testing.T) {
	got := parse(t, Example)
	got.File, got.lines = "", nil
	if !reflect.DeepEqual(got, Default()) {
		t.Errorf("got %+v, want the defaults", got)
	}
}

func TestExampleShowsTheDefaults(t *testing.T) {
	got, want := parse(t, exampleSwitchedOn()), Default()
	got.Plugins.Dir = want.Plugins.Dir
	got.HTTP.Hosts, got.HTTP.TLSCert, got.HTTP.TLSKey, got.HTTP.TokenFile = nil, "", "", ""
	shown := func(s *Settings) []any { return []any{s.Memory, s.Watch, s.Limits, s.Query, s.HTTP, s.Plugins} }
	if !reflect.DeepEqual(shown(got), shown(want)) {
		t.Errorf("the example shows\n%+v, the defaults are\n%+v", shown(got), shown(want))
	}
}

func TestExampleLoads(t *testing.T) {
	s := parse(t, exampleSwitchedOn())
	if got := s.Fragments[0].Fields; !slices.Equal(got["who"], Paths{"author", "editor"}) || !slices.Equal(got["title"], Paths{"title"}) {
		t.Errorf("fields = %v", got)
	}
	if got := s.Standing[0].KeepFor.Duration; got != 30*24*time.Hour {
		t.Errorf("keep_for = %v", got)
	}
	if got := s.Standing[1]; got.Lang != "xquery" || got.Keep != 10_000 {
		t.Errorf("a standing query's defaults: %+v", got)
	}
}

func TestRelativePathsStartAtTheFile(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	s := parse(t, "\uFEFFdb = 'data/x.db'\r\n[[folder]]\r\npath = '~/xml/'\r\n")
	if want := filepath.Join(filepath.Dir(s.File), "data", "x.db"); s.DB != want {
		t.Errorf("db = %s, want %s", s.DB, want)
	}
	if want := filepath.Join(home, "xml"); s.Folders[0].Path != want {
		t.Errorf("folder = %s, want %s", s.Folders[0].Path, want)
	}
}

func TestMistakesNameTheirLine(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"db = 'a'\nmemroy = '1GB'", `x.toml:2: unknown setting "memroy"; did you mean "memory"?`},
		{"[[folders]]\npath = 'a'", `x.toml:1: unknown setting "folders"; did you mean "folder"?`},
		{"[[folder]]\npath = 'a'\ncolour = 1", `x.toml:3: unknown setting "folder.colour"`},
		{"\n\ndb = ", "x.toml:3: "},
		{"\ndb = 3", "x.toml:2: db: must be text in quotes"},
		{"\nmemory = 'lots'", `got "lots", want a size`},
		{"\nmemory = true", `x.toml:2: got "true", want a size`},
		{"memory = 64", "x.toml:1: memory: must be at least 16MB"},
		{"[watch]\n\nsettle = 5", `x.toml:3: got "5", want a duration`},
		{"[watch]\nsettle = '-1s'", `x.toml:2: watch.settle: got "-1s", want a duration`},
		{"[limits]\ndepth = 0", "x.toml:2: limits.depth: must be above 0"},
		{"[[folder]]\npath = 'a'\n[[folder]]\npath = 'b'\ninclude = ['[']", `x.toml:5: folder.include: "[" is not a valid glob`},
		{"[[folder]]\npath = 'a'\ninclude = '*.xml'", `x.toml:3: folder.include: must be a list`},
		{"[[folder]]\npath = 'a'\n[[folder]]\narchive = true", "x.toml:3: folder.path: is required"},
		{"folder = [\n{path = 'a'},\n{path = './a'}]", "x.toml:3: folder.path: "},
		{"[http]\nlisten = '8080'", "x.toml:2: http.listen: "},
		{"[http]\ntls_key = 'k'", "x.toml:2: http.tls_key: needs tls_cert"},
		{"[search.weights]\na = 1\nb = -1", "x.toml:3: search.weights.b: "},
		{"[[view]]\nname = 'v'", "x.toml:1: view: needs exactly one of"},
		{"[[fragment]]\ntype = 'a'\npath = '//a'\nfields.x = '@x'\n[[fragment.link]]\nname = 'l'\nfield = 'x'\nto = 'b'", `x.toml:8: fragment.link.to: there is no fragment type "b"`},
		{"\xFF\xFEd\x00", "UTF-16"},
	} {
		_, err := Parse("x.toml", []byte(c.text))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %s", c.text, err, c.want)
		}
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]Size{"4096": 4 * KB, "64MB": 64 * MB, "64m": 64 * MB, "1.5 GiB": 1536 * MB, "7B": 7} {
		var got, again Size
		if err := got.Set(text); err != nil || got != want {
			t.Errorf("%s: got %d, %v", text, got, err)
		}
		if err := again.Set(want.String()); err != nil || again != want {
			t.Errorf("%s does not read back: %d, %v", want, again, err)
		}
	}
	for _, text := range []string{"", "MB", "-1KB", "NaN", "1e30TB", "1MK"} {
		if err := new(Size).Set(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestWhereTheStoreAndTheSettingsAre(t *testing.T) {
	dir := t.TempDir()
	for name, value := range map[string]string{"HOME": dir, "XDG_CONFIG_HOME": dir, "XDG_DATA_HOME": dir, "XMLEDGE_DB": "", "XMLEDGE_CONFIG": ""} {
		t.Setenv(name, value)
	}
	expect := func(flag, want string) {
		t.Helper()
		s, err := Load("")
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := s.StorePath(flag); got != filepath.Join(dir, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	expect("", "xmledge/xmledge.db")
	t.Setenv("XMLEDGE_CONFIG", filepath.Join(dir, "x.toml"))
	if _, err := Load(""); err == nil {
		t.Error("a named settings file that is missing was passed over")
	}
	if err := os.WriteFile(filepath.Join(dir, "x.toml"), []byte("db = 'set.db'"), 0o600); err != nil {
		t.Fatal(err)
	}
	expect("", "set.db")
	t.Setenv("XMLEDGE_DB", filepath.Join(dir, "env.db"))
	expect("", "env.db")
	expect(filepath.Join(dir, "flag.db"), "flag.db")
}

func TestCommonMistakesSayWhatToWrite(t *testing.T) {
	for text, want := range map[string]string{
		"listen = 'off'":          "it belongs under [http]",
		"archive = true":          "it belongs under [[folder]]",
		"[watch]\ndb = 'a.db'":    "it belongs at the top level",
		`db = "C:\Users\me\a.db"`: "single quotes",
		`db = "D:\xml\a.db"`:      "single quotes",
		`db = "D:\data\a.db"`:     "single quotes",
		"[[folder]]\npath = 'DIR'\nexclude = ['DIR/private']": `write "./private"`,
	} {
		text = strings.ReplaceAll(text, "DIR", t.TempDir())
		if _, err := Parse("a.toml", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestAHomeThatIsNoFolderHasNoSettings(t *testing.T) {
	for name, value := range map[string]string{"HOME": os.DevNull, "XDG_CONFIG_HOME": "", "XMLEDGE_CONFIG": ""} {
		t.Setenv(name, value)
	}
	if _, err := Load(""); err != nil {
		t.Error(err)
	}
}
