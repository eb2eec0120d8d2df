package mirror

import (
	"fmt"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
	"xmledge/watch"
)

// A verdict is what to do about a pair.
type verdict int

const (
	ignore verdict = iota
	unchanged
	stillFailing
	arrived  // to be read, unless it turns out to be a renamed file
	departed // to be removed or archived, unless it turns up under another name
)

// An arrival is a file that is new or has changed.
type arrival struct {
	watch.Entry
	folder       *folder
	reading      reading
	isContainer  bool
	err          error // why the file cannot even be looked at
	flags        flags
	held         bool     // it is still changing: it may be renamed, but not read
	replaces     bool     // the store has something at this path
	wasContainer bool     // that is a container
	oldHash      [16]byte // of that
}

// judge decides about a pair. The arrival means something only with arrived.
func (u *update) judge(p pair) (verdict, arrival) {
	var last stamp
	if p.stored != nil {
		last = decodeStamp(p.stored.Stamp)
	}
	if last.is(named) && !p.named {
		p = u.asNamed(p)
	}
	r := u.readingAt(p.folder, p.disk.Path)
	content := u.contentOf(p, last, p.named || r.unpack)
	if content == foreign {
		if p.stored == nil || last.is(archived) {
			return ignore, arrival{}
		}
		return departed, arrival{}
	}
	a := arrival{Entry: p.disk, folder: p.folder, reading: r, isContainer: content == packed, err: p.diskErr}
	if p.named {
		a.flags = named
	}
	if p.stored == nil {
		return arrived, a
	}
	a.replaces, a.wasContainer, a.oldHash = true, p.stored.IsContainer(), p.stored.Hash
	failed := p.stored.Failure != nil
	otherSettings := last.reading != u.fingerprintOf(a) || p.stored.Root != p.folder.home || failed && last.limits != u.limits
	switch {
	case otherSettings || !isCurrent(last, a) || u.dependenciesChanged(p.stored, a):
		return arrived, a
	case failed:
		return stillFailing, a
	}
	return unchanged, a
}

// fingerprintOf covers all that decides which documents a file's bytes give. The limits
// and the catalogues are part of a container's, since they decide for its members.
func (u *update) fingerprintOf(a arrival) uint32 {
	if a.isContainer {
		return fingerprint(a.reading.fingerprint(), a.folder.Include, a.folder.Exclude, u.limits, u.settings.Catalogs)
	}
	return a.reading.fingerprint()
}

// readingAt returns how to read a file of a folder.
func (u *update) readingAt(f *folder, path string) reading {
	return f.reading().with(u.remembered.at(path))
}

// asNamed looks at a file that a user once named, and that the walk may have passed by.
func (u *update) asNamed(p pair) pair {
	if !p.onDisk {
		p.disk, p.diskErr = watch.Stat(p.stored.Path)
		p.onDisk = !watch.Absent(p.diskErr)
		p.folder = u.folderOf(p.stored.Path)
		p.named = true
	} else {
		p.named = p.folder.rules.Judge(p.disk.Path) != xmlfiles.Take
	}
	return p
}

// isCurrent reports whether reading a file again would give what it gave last time.
func isCurrent(last stamp, a arrival) bool {
	if last.Stamp != a.Stamp || last.is(unsure|archived) || last.flags&named != a.flags&named {
		return false
	}
	return !last.is(unreadable) || a.err != nil || !canOpen(a.Path)
}

func canOpen(path string) bool {
	file, err := xmlfiles.Open(path)
	if err == nil {
		file.Close()
	}
	return err == nil
}

// arrivalAt returns the file that is now at a stored path.
func (u *update) arrivalAt(stored store.File) (arrival, error) {
	entry, err := watch.Stat(stored.Path)
	if err != nil {
		return arrival{}, fmt.Errorf("%s: %w", stored.Path, withoutPath(err))
	}
	a := arrival{Entry: entry, folder: u.folderOf(stored.Path), flags: decodeStamp(stored.Stamp).flags & named}
	// The caller may have other settings than the daemon that indexed the file.
	f := *a.folder
	f.home = stored.Root
	a.folder, a.reading = &f, readingOf(stored)
	return a, nil
}
