package mirror

import (
	"fmt"

	"xmledge/store"
)

// notices count the files of an update that were left out, renamed or counted twice, though nothing is wrong with them.
type notices struct{ containers, twins, copies, renamed tally }

// A tally counts the files with one cause, and keeps the first as an example.
type tally struct {
	count       int
	path, other string
}

func (t *tally) add(path, other string) {
	if t.count++; t.count == 1 {
		t.path, t.other = path, other
	}
}

// notice counts a file that was left out, unless this mirror has told of it before: a daemon passes it again and again.
func (u *update) notice(t *tally, path, other string) {
	if u.noticed.add(path) {
		t.add(path, other)
	}
}

func (u *update) giveNotices() {
	n := u.notices
	u.notices = notices{}
	give := func(t tally, message, more string) {
		if t.count > 1 {
			message += fmt.Sprintf(" (and %d more %s)", t.count-1, more)
		}
		if t.count > 0 {
			u.remark(Remark{Path: t.path, Kind: Warning, Remark: store.Remark{Message: message}})
		}
	}
	give(n.twins, "skipped, since it lies beside its unpacked twin "+n.twins.other, "like it")
	give(n.copies, "it has the same bytes as "+n.copies.other+", so they are counted twice", "such copies")
	give(n.renamed, "an earlier member has the same name, so this one was given a number", "like it")
	if t := n.containers; t.count == 1 {
		u.remark(Remark{Kind: Warning, Remark: store.Remark{Message: fmt.Sprintf("1 zip, tar or mail file was not opened (%s); --unpack reads the XML in it", t.path)}})
	} else if t.count > 1 {
		u.remark(Remark{Kind: Warning, Remark: store.Remark{Message: fmt.Sprintf("%d zip, tar or mail files were not opened (%s is one); --unpack reads the XML in them", t.count, t.path)}})
	}
}
