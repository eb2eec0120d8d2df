package mirror

import (
	"errors"
	"slices"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
	"xmledge/watch"
)

// A departure is a stored file that is no longer a document on the disk.
type departure struct {
	path    string
	stamp   stamp
	folder  *folder
	present watch.Stamp // of what is at the path now, if anything
	renamed bool
}

// departures are found again by their content, if they turn up under other names.
type departures struct {
	room       int
	all        []*departure
	sizes      map[int64]bool
	byHash     map[[16]byte][]*departure
	overflowed bool
}

func (g *departures) add(p pair) {
	if len(g.all) >= g.room {
		g.overflowed = true
		return
	}
	d := &departure{path: p.stored.Path, stamp: decodeStamp(p.stored.Stamp), folder: p.folder}
	if entry, err := watch.Stat(d.path); err == nil {
		d.present = entry.Stamp
	}
	if g.all = append(g.all, d); p.stored.Failure != nil {
		return
	}
	if g.sizes == nil {
		g.sizes, g.byHash = map[int64]bool{}, map[[16]byte][]*departure{}
	}
	g.sizes[d.stamp.Size] = true
	g.byHash[p.stored.Hash] = append(g.byHash[p.stored.Hash], d)
}

// claim returns a departure that had the bytes of a, or nil. Stamps alone would
// not do: inodes are used again, and programs set times.
func (g *departures) claim(a arrival, reading uint32) *departure {
	if a.err != nil || !g.sizes[a.Stamp.Size] || a.isContainer && isFolder(a.Path+"!") {
		return nil
	}
	hash, err := xmlfiles.Hash(a.Path)
	if err != nil || !a.isStill() || a.replaces && hash == a.oldHash {
		return nil
	}
	const tries = 64 // Among many equal files, the search must not grow with their number.
	alike := g.byHash[hash]
	for i, d := range alike[:min(tries, len(alike))] {
		if d.mayBecome(a, reading) {
			alike[i] = alike[0]
			g.byHash[hash] = alike[1:]
			return d
		}
	}
	return nil
}

// mayBecome keeps a new file from taking the place of an equal one that is to be archived.
func (d *departure) mayBecome(a arrival, reading uint32) bool {
	sameFile := d.stamp.Inode == a.Stamp.Inode && d.stamp.Modified == a.Stamp.Modified
	return d.stamp.reading == reading && (sameFile || !d.folder.Archive)
}

// A move is an arrival that may be a renamed departure.
type move struct {
	from  *departure
	to    arrival
	stamp stamp
}

// withoutRenamed gives departed documents their new names, and returns the other arrivals.
func (u *update) withoutRenamed(arrivals []arrival) ([]arrival, error) {
	var moves []move
	arrivals = slices.DeleteFunc(arrivals, func(a arrival) bool {
		m := move{to: a, stamp: u.stampOf(a)}
		if m.from = u.gone.claim(a, m.stamp.reading); m.from != nil {
			moves = append(moves, m)
		}
		return m.from != nil || u.ctx.Err() != nil
	})
	if len(moves) == 0 {
		return arrivals, u.ctx.Err()
	}
	err := u.writeEach(len(moves), func(w *store.Writer, before *store.Snapshot, i int) error {
		err := u.rename(w, before, moves[i])
		if !moves[i].from.renamed {
			arrivals = append(arrivals, moves[i].to)
		}
		return err
	})
	return arrivals, err
}

func (u *update) rename(w *store.Writer, before *store.Snapshot, m move) error {
	stored, err := m.from.stillIn(before)
	if stored == nil || u.dependenciesChanged(stored, m.to) {
		return err
	}
	if err := w.Rename(m.from.path, m.to.Path, m.to.folder.home, m.stamp.encode()); err != nil {
		return err
	}
	m.from.renamed = true
	u.result.Renamed++
	u.advance(1, m.to.Stamp.Size)
	return nil
}

// stillIn returns the stored file, or nil if another writer has changed it since the comparison.
func (d *departure) stillIn(snapshot *store.Snapshot) (*store.File, error) {
	stored, err := snapshot.File(d.path)
	if errors.Is(err, store.ErrNoDocument) || err == nil && decodeStamp(stored.Stamp) != d.stamp {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return &stored, nil
}

// writeEach makes n small changes, with the store as it was before their turn.
func (u *update) writeEach(n int, change func(w *store.Writer, before *store.Snapshot, i int) error) error {
	for next := 0; next < n; {
		err := u.write(func(w *store.Writer) error {
			before, err := u.store.Snapshot()
			if err != nil {
				return err
			}
			defer before.Close()
			for end := min(n, next+pageRows); next < end && err == nil; next++ {
				err = change(w, before, next)
			}
			return errors.Join(err, u.ctx.Err())
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// dismissAll removes or archives the departures that have not been renamed.
func (u *update) dismissAll(scopes []scope) error {
	for {
		left := slices.DeleteFunc(u.gone.all, func(d *departure) bool { return d.renamed })
		// A volume that was unmounted during the walk has looked empty since.
		if len(left) == 0 && !u.gone.overflowed || !u.isStillOnline() {
			return nil
		}
		err := u.writeEach(len(left), func(w *store.Writer, before *store.Snapshot, i int) error {
			return u.dismiss(w, before, left[i])
		})
		if err != nil || !u.gone.overflowed {
			return err
		}
		u.gone = departures{room: u.maxDepartures}
		err = u.judgeAll(scopes, func(v verdict, p pair, _ arrival) error {
			if v == departed {
				u.gone.add(p)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
}

func (u *update) isStillOnline() bool {
	for path, f := range u.online {
		if _, err := watch.Locate(path, f.note.Anchor); err != nil && u.folders[path] == f {
			return false
		}
	}
	return true
}

func (u *update) dismiss(w *store.Writer, before *store.Snapshot, d *departure) error {
	stored, err := d.stillIn(before)
	if stored == nil {
		return err
	}
	if now, _ := watch.Stat(d.path); now.Stamp != d.present {
		u.skip(arrival{Entry: now, folder: d.folder, flags: d.stamp.flags})
		return nil
	}
	if !stored.IsContainer() {
		return u.drop(w, stored, d.folder.Archive)
	}
	kept := false
	err = u.eachMember(d.path, func(member *store.File) error {
		kept = kept || member.Revision != 0 && (d.folder.Archive || Archived(member.Stamp))
		return u.drop(w, member, d.folder.Archive)
	})
	if err != nil {
		return err
	}
	if kept {
		stored.Stamp, stored.Failure = d.stamp.with(archived).encode(), nil
		return w.PutContainer(*stored)
	}
	return w.Remove(d.path)
}

// drop removes a file or member that is gone, or keeps its document if it is to be archived.
func (u *update) drop(w *store.Writer, stored *store.File, archive bool) error {
	switch last := decodeStamp(stored.Stamp); {
	case stored.Revision == 0:
	case last.is(archived):
		return nil
	case archive:
		u.count(&u.result.Archived)
		return w.Restamp(stored.Path, stored.Root, last.with(archived).encode())
	default:
		u.count(&u.result.Removed)
	}
	return w.Remove(stored.Path)
}
