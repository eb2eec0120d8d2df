package container_test

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"xmledge/internal/storetest"
	"xmledge/internal/xml/container"
	"xmledge/internal/xml/xmlfiles"
)

var usual = container.Limits{Nesting: 3, Members: 100, Growth: 500, Dictionary: 8 << 20}

// walk returns a line for each member, with its content or its error, and one for the container's error.
func walk(name, file string, limits container.Limits) string {
	var lines []string
	w := container.Walk{
		Limits: limits,
		Judge:  func(path string) xmlfiles.Verdict { return xmlfiles.Rules{}.JudgeMember(name, path) },
		Leave:  func() {},
		Visit: func(m *container.Member) error {
			var content []byte
			if m.Err == nil {
				content, m.Err = io.ReadAll(m.Content)
			}
			if m.Err != nil {
				content = []byte(m.Err.Error())
			}
			lines = append(lines, fmt.Sprintf("%s %.100s", filepath.ToSlash(strings.TrimPrefix(m.Path, name+xmlfiles.MemberMark)), content))
			return nil
		},
	}
	if err := w.Run(name, strings.NewReader(file), int64(len(file))); err != nil {
		lines = append(lines, "failed: "+err.Error())
	}
	return strings.Join(lines, "\n")
}

// locked sets the flag of encryption on each member of a zip file.
func locked(zip string) string {
	return strings.ReplaceAll(zip, "PK\x01\x02\x14\x00\x14\x00\x08", "PK\x01\x02\x14\x00\x14\x00\x09")
}

func TestWalks(t *testing.T) {
	zip, tar, mail, gzip := storetest.Zip, storetest.Tar, storetest.Mail, storetest.Gzip
	const declared, mark = "<?xml version='1.0'?><d/>", "From a@example.org Mon Jan  1 00:00:00 2024\n"
	const password, growth = "it is protected by a password", "unpacked, the file is over the limit of 500 times its size (the setting limits.gzip_growth)"
	var many []string
	for i := range 101 {
		many = append(many, fmt.Sprint(i), "")
	}
	two := tar("a.xml", "<a/>", "b.xml", strings.Repeat("b", 5000))
	for name, c := range map[string]struct{ file, want string }{
		"choice.zip": {
			zip("a.xml", "<a/>", "b.rels", declared, "c.txt", "<c/>", "e.xml", "", "__MACOSX/a.xml", "x", ".a.xml", "x", "a.dtd", declared, "d/", ""),
			"a.xml <a/>\nb.rels " + declared,
		},
		"names.zip": {
			zip("../../a.xml", "1", "/etc/b.xml", "2", `c\d.xml`, "3", "caf\x82.xml", "4", "./a.xml", "5", "a (2).xml", "6", "a.xml", "7"),
			"a.xml 1\netc/b.xml 2\nc/d.xml 3\ncafé.xml 4\na (2).xml 5\na (2) (2).xml 6\na (3).xml 7",
		},
		"nested.eml":    {mail("r.tgz", gzip(tar("in.dat", zip("a.xml", "<a/>")))), "r.tgz!/in.dat!/a.xml <a/>"},
		"packed.zip.gz": {gzip(zip("a.xml", "<a/>")), "a.xml <a/>"},
		"joined.tar":    {tar("a.xml", "<a/>") + tar("b.xml", "<b/>"), "a.xml <a/>\nb.xml <b/>"},
		"cut.tar":       {two[:2000], "a.xml <a/>\nb.xml the tar file is cut short\nfailed: the tar file is cut short"},
		"box":           {mark + mail("a.xml", "<a/>") + "\n" + mark + mail("a.xml", "<b/>"), "1.eml!/a.xml <a/>\n2.eml!/a.xml <b/>"},
		"one.eml":       {mark + mail("=?EUC-KR?B?uK7G98auLnhtbA==?=", "<a/>"), "리포트.xml <a/>"},
		"body.eml":      {"Subject: x\nContent-Type: text/xml; charset=latin1\nContent-Transfer-Encoding: quoted-printable\n\n<a>=E9</a>", "part-1.xml <a>\xe9</a>"},
		"forwarded.eml": {"Subject: x\nContent-Type: message/rfc822\n\n" + mail("a.xml", "<a/>"), "part-1.eml!/a.xml <a/>"},
		"locked.zip":    {locked(zip("1.png", "x", "2.png", "x", "a.xml", "<a/>")), "1.png " + password + "\na.xml " + password},
		"locked.odt":    {zip("mimetype", "x", "content.xml", "x", "META-INF/manifest.xml", "<m:encryption-data/>"), "failed: " + password},
		"locked.docx":   {"\xd0\xcf\x11\xe0", "failed: " + password + ", or is an older Office file under a newer name"},
		"deep.zip":      {zip("2", zip("3", zip("4", zip(), "a.xml", "<a/>"))), "2!/3!/4 containers lie inside one another past the limit of 3 (the setting limits.nesting)\n2!/3!/a.xml <a/>"},
		"many.zip":      {zip(append(many, "a.xml", "<a/>")...), "failed: it holds more than the limit of 100 files (the setting limits.members)"},
		"many.tar":      {tar("1", tar(many[:120]...), "2", tar(many[:120]...), "a.xml", "<a/>"), "failed: it holds more than the limit of 100 files (the setting limits.members)"},
		"one-bomb.zip":  {zip("bomb.xml", strings.Repeat(" ", 9<<20), "a.xml", "<a/>"), "bomb.xml " + growth + "\na.xml <a/>"},
		"bomb.tar.gz":   {gzip(two[:1024]) + strings.Repeat(gzip(strings.Repeat("\x00", 1<<20)), 100), "a.xml <a/>\nfailed: " + growth},
	} {
		if got := walk(name, c.file, usual); got != c.want {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, c.want)
		}
	}
}

func TestOnlyContainersAreTakenForThem(t *testing.T) {
	for _, head := range []string{
		"", "PK", "Subject: notes\nDate: today\n\n<a/>", "<a:b>\nReceived: 1</a:b>", "From here on\nall is text", strings.Repeat("0", 600), strings.Repeat("\x00", 600),
	} {
		if kind := container.KindOf("a.txt", xmlfiles.Head{Bytes: []byte(head)}); kind != 0 {
			t.Errorf("%q: got kind %d", head, kind)
		}
	}
}

func FuzzWalk(f *testing.F) {
	zip := storetest.Zip("a.xml", "<a/>", "b.tar", storetest.Tar("c.xml", "<c/>"))
	for _, file := range []string{zip, storetest.Tar("z", zip), storetest.Mail("z", zip), storetest.Gzip(zip), "From a\n" + storetest.Mail("a.xml", "<a/>")} {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		const name = "c"
		w := container.Walk{Limits: usual, Judge: func(string) xmlfiles.Verdict { return xmlfiles.Take }, Leave: func() {}}
		seen := map[string]bool{}
		w.Visit = func(m *container.Member) error {
			if seen[m.Path] || !strings.HasPrefix(m.Path, name+xmlfiles.MemberMark) || filepath.Clean(m.Path) != m.Path {
				t.Errorf("the path %q is not a new one inside the container", m.Path)
			}
			seen[m.Path] = true
			_, _ = m.Siblings.Resolve("c.xml", "", m.Path)
			return nil
		}
		_ = w.Run(name, strings.NewReader(file), int64(len(file)))
	})
}
