package xmlfiles

import (
	"path/filepath"
	"testing"
)

func TestVerdicts(t *testing.T) {
	root := filepath.FromSlash("/home/.data")
	for _, c := range []struct {
		include, exclude []string
		want             map[string]Verdict
	}{
		{want: map[string]Verdict{
			"a.xml": Take, "d/A.XML": Take, "a.Gpx.GZ": Take, "a.osm.bz2": Take, "#1.xml": Take, "old.xml": Take, "a.part2.xml": Take,
			"a.tar.gz": IfItsXML, "a.dat": IfItsXML, "README": IfItsXML, "a.ts": IfItsXML, "a.xml.1": IfItsXML,
			"a.csv.xz": Skip, "a.dtd": Skip, ".a.xml": Skip, ".git/a.xml": Skip, "lost+found/a.xml": Skip,
			"a.xml~": Skip, "#a.xml#": Skip, "~$a.xml": Skip, "a.xml.BAK": Skip, "a.xml.tmp.4711": Skip, "a.xml.crdownload": Skip,
		}},
		{exclude: []string{"drafts/", "*.min.xml", "/top.xml", "gen/**/*.xml"}, want: map[string]Verdict{
			"a.xml": Take, "d/top.xml": Take, "d/gen/a.xml": Take,
			"d/drafts/e/a.xml": Skip, "d/a.min.xml": Skip, "top.xml": Skip, "gen/a/b/c.xml": Skip,
		}},
		{include: []string{"*.dat", "logs/*", ".idea/*.xml", "*.bak"}, exclude: []string{"secret.*"}, want: map[string]Verdict{
			"d/a.dat": Take, "logs/a": Take, ".idea/a.xml": Take, "a.xml.bak": Take,
			"a.xml": Skip, "secret.dat": Skip, ".a.dat": Skip, "logs/a.tmp": Skip, ".git/a.dat": Skip,
		}},
	} {
		rules := Rules{Root: root, Include: c.include, Exclude: c.exclude}
		for name, want := range c.want {
			got, path := Skip, filepath.Join(root, name)
			if rules.Reaches(path) {
				got = rules.Judge(path)
			}
			if got != want {
				t.Errorf("%+v: %s: got verdict %d, want %d", rules, name, got, want)
			}
		}
	}
}

func TestDeclarations(t *testing.T) {
	for head, want := range map[string]bool{
		"<?xml version='1.0'?>":                   true,
		"\xEF\xBB\xBF\r\n <?xml\tversion":         true,
		"\xFF\xFE<\x00?\x00x\x00m\x00l\x00 \x00":  true,
		"\x00<\x00?\x00x\x00m\x00l\x00 \x00v\x00": true,
		"\x4c\x6f\xa7\x94\x93\x40\xa5":            true,
		"<?xml-stylesheet href='a'?>":             false,
		"<?xml":                                   false,
		"<html>":                                  false,
		"see <?xml version":                       false,
		"":                                        false,
	} {
		if got := isDeclaration([]byte(head)); got != want {
			t.Errorf("%q: got %v", head, got)
		}
	}
}
