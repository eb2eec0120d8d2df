package test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

func (b *box) content(name string) string {
	b.t.Helper()
	content, err := os.ReadFile(b.path(name))
	b.must(err)
	return string(content)
}

// The limit on a file's size rises until the edit fits, and so fails each of its writes in turn.
func TestAnEditWithLittleRoomIsMadeOrReportedButNotBoth(t *testing.T) {
	b := newBox(t)
	b.must(os.WriteFile(b.path("data/a.xml"), []byte("<a></a>"), 0o644))
	b.run("index", "data")
	failures := 0
	for blocks := 0; ; blocks += 32 {
		edit := b.command("sh", "-c", fmt.Sprintf("ulimit -f %d; exec xmledge edit append data/a.xml --node 1 --xml '<b/>'", blocks))
		report, err := edit.CombinedOutput()
		if err == nil {
			break
		}
		if failures++; edit.ProcessState.ExitCode() != 2 || b.content("data/a.xml") != "<a></a>" || failures > 100 {
			t.Fatalf("with %d blocks: %v, %s, and the file is %s", blocks, err, report, b.content("data/a.xml"))
		}
	}
	entries, _ := os.ReadDir(b.path("data"))
	if failures == 0 || b.content("data/a.xml") != "<a><b/></a>" || b.run("query", "count(//b)") != "1\n" || len(entries) != 1 {
		t.Errorf("after %d failures the file is %s, among %v", failures, b.content("data/a.xml"), entries)
	}
	report, err := b.command("sh", "-c", "xmledge edit undo data/a.xml >/dev/full").CombinedOutput()
	if err != nil || !bytes.Contains(report, []byte("has been made")) || b.content("data/a.xml") != "<a></a>" {
		t.Errorf("with no room for the label: %v, %s", err, report)
	}
}

// aclThatAdmits returns a POSIX access list, as Linux keeps it, by which one more user may read.
func aclThatAdmits(user uint32) []byte {
	const owner, namedUser, group, mask, others, noID = 1, 2, 4, 0x10, 0x20, 0xFFFFFFFF
	list := binary.LittleEndian.AppendUint32(nil, 2)
	for _, entry := range [][3]uint32{{owner, 6, noID}, {namedUser, 4, user}, {group, 4, noID}, {mask, 4, noID}, {others, 0, noID}} {
		list = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(list, entry[0]|entry[1]<<16), entry[2])
	}
	return list
}

func TestAnEditKeepsTheFilesAccessListAndNotItsFolders(t *testing.T) {
	const access = "system.posix_acl_access"
	b := newBox(t)
	lists := map[string][]byte{"data/plain.xml": nil, "data/shared.xml": aclThatAdmits(1234)}
	for name := range lists {
		b.must(os.WriteFile(b.path(name), []byte("<a/>"), 0o640))
	}
	if err := unix.Setxattr(b.path("data"), "system.posix_acl_default", aclThatAdmits(4321), 0); err != nil {
		t.Skip("this file system keeps no access lists:", err)
	}
	b.must(unix.Setxattr(b.path("data/shared.xml"), access, lists["data/shared.xml"], 0))
	b.run("index", "data")
	for name, want := range lists {
		b.run("edit", "append", name, "--node", "1", "--xml", "<b/>")
		got := make([]byte, 100)
		size, _ := unix.Getxattr(b.path(name), access, got)
		if got = got[:max(size, 0)]; !bytes.Equal(got, want) {
			t.Errorf("%s has the list %x, want %x", name, got, want)
		}
	}
}

func TestAnEditOfAnotherOwnersFileSaysWhyItIsRefused(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can be two users")
	}
	const nobody = 65534
	b := newBox(t)
	b.must(errors.Join(os.Chmod(programFolder, 0o755), os.Chmod(b.path(".."), 0o755), os.Chown(b.home, nobody, nobody),
		os.Chown(b.path("data"), nobody, nobody), os.WriteFile(b.path("data/a.xml"), []byte("<a/>"), 0o644)))
	for mode, want := range map[os.FileMode]string{0o644: "no permission to write", 0o666: "may not give to another owner"} {
		b.must(os.Chmod(b.path("data/a.xml"), mode))
		edit := b.command("sh", "-c", "xmledge index data && xmledge edit append data/a.xml --node 1 --xml '<b/>'")
		edit.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		report, err := edit.CombinedOutput()
		if edit.Process == nil {
			t.Skip("this root cannot become another user:", err)
		}
		if !strings.Contains(string(report), want) || !strings.Contains(string(report), "belongs to the user root") || b.content("data/a.xml") != "<a/>" {
			t.Errorf("mode %o: %v, %s", mode, err, report)
		}
	}
}
