package mirror

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"xmledge/conf"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
	"xmledge/watch"
)

// expireEvery is how often a daemon looks for what has expired, while the store is within its size.
const expireEvery = time.Minute

// retentions say what is kept of a file's past. They never change, so the store may ask them from any goroutine.
type retentions struct {
	everywhere conf.Retention
	folders    []conf.Folder
	remembered flagSet
}

func (m *Mirror) retentionsOf(remembered flagSet) retentions {
	outermostFirst := func(a, b conf.Folder) int { return cmp.Compare(len(a.Path), len(b.Path)) }
	return retentions{m.settings.History, slices.SortedFunc(slices.Values(m.settings.Folders), outermostFirst), remembered}
}

// flagged parses a flag that was checked before it was remembered.
func flagged(text *string) (r conf.Retention) {
	if text == nil || r.UnmarshalText([]byte(*text)) != nil {
		return conf.Retention{}
	}
	return r
}

// at returns what is in force at a path. The flags come first, and then the innermost folder with bounds.
func (r retentions) at(path string) (history, archive conf.Retention) {
	history = r.everywhere
	for _, f := range r.folders {
		if watch.Within(path, f.Path) {
			history, archive = f.History.Or(history), f.ArchiveLimit.Or(archive)
		}
	}
	flags := r.remembered.at(path)
	if container, _, isMember := strings.Cut(path, xmlfiles.MemberMark); isMember {
		flags = r.remembered[container].over(flags)
	}
	return flagged(flags.History).Or(history), flagged(flags.ArchiveLimit).Or(archive)
}

// all returns each retention that is in force somewhere.
func (r retentions) all() (history, archive []conf.Retention) {
	history = append(history, r.everywhere)
	for _, f := range r.folders {
		history, archive = append(history, f.History), append(archive, f.ArchiveLimit)
	}
	for _, flags := range r.remembered {
		history, archive = append(history, flagged(flags.History)), append(archive, flagged(flags.ArchiveLimit))
	}
	isOff := func(r conf.Retention) bool { return !r.On }
	return slices.DeleteFunc(history, isOff), slices.DeleteFunc(archive, isOff)
}

// loadRetentions tells the store which versions to keep. A throw-away store keeps none.
func (u *update) loadRetentions() {
	if u.store.Lazy() {
		return
	}
	r := u.retentionsOf(u.remembered)
	u.retentions = r
	history, _ := r.all()
	if u.keepsHistory = len(history) > 0; !u.keepsHistory {
		u.store.KeepVersions(nil)
		return
	}
	u.store.KeepVersions(func(path string) (bool, int) {
		history, _ := r.at(path)
		return history.On, history.Count
	})
}

// retain gives a first version to the documents in scope that lack one, and drops what is past its bounds.
func (u *update) retain(scopes []scope) error {
	history, archive := u.retentions.all()
	if len(history)+len(archive) == 0 {
		return nil
	}
	return u.write(func(w *store.Writer) error {
		for _, s := range scopes {
			if err := w.RecordVersions(s.path); err != nil {
				return err
			}
		}
		used, err := w.BytesInUse()
		isFull := slices.ContainsFunc(slices.Concat(history, archive), func(r conf.Retention) bool { return exceeds(r, used) })
		if err != nil || !isFull && u.mayPutOff && time.Since(time.Unix(0, u.expired.Load())) < expireEvery {
			return err
		}
		u.expired.Store(time.Now().UnixNano())
		if slices.ContainsFunc(history, conf.Retention.Bounded) {
			err = u.expireVersions(w)
		}
		if err == nil && len(archive) > 0 {
			err = u.expireArchived(w)
		}
		return err
	})
}

func exceeds(r conf.Retention, storeBytes int64) bool {
	return r.Size > 0 && storeBytes > int64(r.Size)
}

func isTooOld(r conf.Retention, t time.Time) bool { return r.Age > 0 && time.Since(t) > r.Age }

// expireVersions leaves counts to the store, which applies them as each version comes.
func (u *update) expireVersions(w *store.Writer) error {
	// Dead blocks must not count against the size.
	if err := w.Maintain(u.ctx); err != nil {
		return err
	}
	return w.ExpireVersions(func(v store.FileVersion, storeBytes int64) bool {
		history, _ := u.retentions.at(v.File.Path)
		return isTooOld(history, v.Ended) || exceeds(history, storeBytes)
	})
}

// An archivedFile is a document whose file is gone, and whose folder bounds such documents.
type archivedFile struct {
	path, root string
	changed    time.Time
	limit      conf.Retention
}

// expireArchived drops archived documents, oldest first.
func (u *update) expireArchived(w *store.Writer) error {
	files, err := u.boundedArchive()
	left := map[string]int{} // by folder
	for _, f := range files {
		left[f.root]++
	}
	// Indexes shrink only when their segments merge, so the size is taken again after each twentieth.
	for batch := range slices.Chunk(files, len(files)/20+1) {
		var used int64
		if err = cmp.Or(err, w.Maintain(u.ctx)); err == nil {
			used, err = w.BytesInUse()
		}
		for _, f := range batch {
			if err == nil && (isTooOld(f.limit, f.changed) || exceeds(f.limit, used) || f.limit.Count > 0 && left[f.root] > f.limit.Count) {
				left[f.root]--
				u.count(&u.result.Removed)
				err = w.Remove(f.path)
			}
		}
	}
	return err
}

// boundedArchive lists whole files, since a container goes with all its members.
func (u *update) boundedArchive() (files []archivedFile, err error) {
	snapshot, err := u.store.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	for file, err := range snapshot.FilesOnDisk("", "") {
		if err != nil {
			return nil, err
		}
		if last := decodeStamp(file.Stamp); last.is(archived) && file.Root != "" {
			if _, limit := u.retentions.at(file.Path); limit.Bounded() {
				files = append(files, archivedFile{file.Path, file.Root, time.Unix(0, max(last.Modified, last.Changed)), limit})
			}
		}
	}
	slices.SortStableFunc(files, func(a, b archivedFile) int { return a.changed.Compare(b.changed) })
	return files, nil
}
