package mirror

import (
	"strings"
	"time"

	"xmledge/internal/xml/container"
	"xmledge/internal/xml/xmlfiles"
)

// A content is what a file on the disk is to the store.
type content int

const (
	foreign  content = iota // it is left out
	document                // also a folder that cannot be listed, as a failure
	packed                  // a container that is to be opened
)

// contentOf decides what a walk has found, and opens the file only if its name and the store's record do not tell.
func (u *update) contentOf(p pair, last stamp, opens bool) content {
	if !p.onDisk || u.own.isLinked(p.disk) {
		return foreign
	}
	c := u.contentByItself(p, last, opens)
	if c != foreign && !p.named {
		if twin, found := p.folder.rules.Twin(p.disk.Path); found {
			u.notice(&u.notices.twins, p.disk.Path, twin)
			return foreign
		}
	}
	return c
}

func (u *update) contentByItself(p pair, last stamp, opens bool) content {
	taken := p.named || strings.HasSuffix(p.disk.Path, separator) || p.folder.rules.Judge(p.disk.Path) == xmlfiles.Take
	// A file that cannot be looked at stays what it was, so that it is listed as failed.
	before := foreign
	if p.stored != nil && p.stored.IsContainer() {
		if opens {
			before = packed
		}
	} else if p.stored != nil {
		before = document
	}
	if taken && before == foreign {
		before = document
	}
	// A document that failed may be a container that was not to be opened then.
	same := p.stored != nil && last.Stamp == p.disk.Stamp && !last.is(unsure)
	if p.diskErr != nil || taken && !opens || same && (before == packed || before == document && (!opens || p.stored.Revision != 0 && p.stored.Failure == nil)) {
		return before
	}
	if !taken && (u.notXML.has(p.disk) || !opens && u.unopened.has(p.disk)) {
		return foreign
	}
	settled := p.disk.Stamp.Reliable(time.Now())
	head, err := xmlfiles.HeadOf(p.disk.Path, int64(u.settings.Limits.Dictionary))
	isContainer := container.KindOf(p.disk.Path, head) != 0
	switch {
	case err != nil:
		return before
	case isContainer && opens:
		return packed
	case taken || head.IsXML():
		return document
	case isContainer:
		if u.notice(&u.notices.containers, p.disk.Path, ""); settled {
			u.unopened.add(p.disk)
		}
	case settled:
		u.notXML.add(p.disk)
	}
	return foreign
}
