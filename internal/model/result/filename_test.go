//go:build unix

package result

import "testing"

func TestFileNamesSurviveUTF8(t *testing.T) {
	for path, want := range map[string]string{
		"/d/café\uFFFD.xml": "/d/café\uFFFD.xml",
		"/\xb0\xa1/caf\xe9": `/\xb0\xa1/caf\xe9`,
		`/a\b/c\x2d\x`:      `/a\b/c\x2d\x`,
		`/caf\xe9`:          `/caf\x5cxe9`,
		"/\\\xe9\\x5c":      `/\\xe9\x5cx5c`,
	} {
		if got := FileName(path); got != want || ParseFileName(got) != path {
			t.Errorf("%q: got %q and back %q, want %q", path, got, ParseFileName(got), want)
		}
	}
}
