package mirror

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"xmledge/internal/xml/xmlscan"
	"xmledge/store"
	"xmledge/watch"
)

// attempts is how often Index tries a file that changes while it is read.
const attempts = 4

var errForgotten = errors.New("a folder was forgotten while it was being indexed")

// An update is one comparison of the disk with the store, and the changes that follow from it.
type update struct {
	*Mirror
	ctx      context.Context
	observer Observer

	notes      map[string]note
	remembered flagSet
	fresh      map[string]bool // the notes that the store does not have yet
	folders    folderSet
	online     map[string]*folder // those in scope, by path
	unsaved    map[string]watch.Anchor

	retentions   retentions
	keepsHistory bool // of any file
	mayPutOff    bool // the search for what has expired

	resolvers map[string]resolver
	answers   map[question]answer
	dtds      *xmlscan.DTDCache
	gone      departures
	chosen    map[string]choice // by container
	warnings  warnings
	notices   notices

	mu       sync.Mutex // guards the rest, and the observer
	result   Result
	progress Progress
	retries  []scope   // files that changed while they were read
	refused  []arrival // files that the system would not give, and whose stamps do not say so yet
}

func (m *Mirror) begin(ctx context.Context, observer Observer) (*update, error) {
	notes, remembered, folders, err := m.recall()
	if err != nil {
		return nil, err
	}
	u := &update{
		Mirror: m, ctx: ctx, observer: observer,
		notes: notes, remembered: remembered, fresh: map[string]bool{}, folders: folders, unsaved: map[string]watch.Anchor{},
		resolvers: map[string]resolver{}, chosen: map[string]choice{}, answers: map[question]answer{}, dtds: xmlscan.NewDTDCache(),
	}
	u.loadRetentions()
	return u, nil
}

// runWithRetries goes back to the files that changed while they were read.
func (u *update) runWithRetries(scopes []scope) error {
	for attempt := range attempts {
		time.Sleep(time.Duration(attempt) * 100 * time.Millisecond)
		u.retries = nil
		if err := u.run(scopes); err != nil || len(u.retries) == 0 {
			return err
		}
		scopes = u.retries
	}
	for _, s := range scopes {
		u.remark(Remark{Path: s.path, Remark: store.Remark{Message: "the file kept changing while it was read"}})
	}
	return nil
}

func (u *update) run(scopes []scope) error {
	defer u.sumUpWarnings()
	defer u.giveNotices()
	scopes = u.withoutOffline(scopes)
	arrivals, complete, err := u.survey(scopes)
	if err == nil && complete {
		err = u.admitAll(arrivals)
	} else if err == nil {
		err = u.admitInBatches(scopes)
	}
	if err == nil {
		err = u.dismissAll(scopes)
	}
	if err == nil {
		err = u.retain(scopes)
	}
	if err == nil && len(u.unsaved) > 0 {
		err = u.write(func(*store.Writer) error { return nil })
	}
	return err
}

// withoutOffline drops the scopes whose folders cannot be reached, and notes where the others stand.
func (u *update) withoutOffline(scopes []scope) []scope {
	u.online = map[string]*folder{}
	offline := map[string]bool{}
	return slices.DeleteFunc(scopes, func(s scope) bool {
		f := s.folder
		if u.online[f.Path] != nil || offline[f.Path] {
			return offline[f.Path]
		}
		anchor, err := watch.Locate(f.Path, f.note.Anchor)
		if known := u.folders[f.Path] == f; err != nil && (known || watch.Absent(err)) {
			offline[f.Path] = true
			u.remark(Remark{Path: f.Path, Kind: Offline, Remark: store.Remark{Message: err.Error()}})
			return true
		} else if known && anchor != f.note.Anchor || u.fresh[f.Path] {
			u.unsaved[f.Path], f.note.Anchor = anchor, anchor
		}
		u.online[f.Path] = f
		return false
	})
}

// survey counts what is to be done, and gathers the departures. It gathers the
// arrivals too, and says so, unless they are too many.
func (u *update) survey(scopes []scope) (arrivals []arrival, complete bool, err error) {
	u.gone, complete = departures{room: u.maxDepartures}, true
	err = u.judgeAll(scopes, func(v verdict, p pair, a arrival) error {
		switch v {
		case unchanged, stillFailing:
			if v == stillFailing {
				u.remark(Remark{Path: a.Path, Remark: *p.stored.Failure, Earlier: true})
			} else if a.isContainer {
				return u.countMembers(a.Path)
			} else {
				u.result.Unchanged++
			}
		case departed:
			u.gone.add(p)
		case arrived:
			if !a.held {
				u.progress.TotalFiles++
				u.progress.TotalBytes += a.Stamp.Size
			}
			if complete = complete && len(arrivals) < u.maxArrivals; complete {
				arrivals = append(arrivals, a)
			} else {
				arrivals = nil
			}
		}
		return nil
	})
	u.advance(0, 0)
	return arrivals, complete, err
}

func (u *update) judgeAll(scopes []scope, visit func(verdict, pair, arrival) error) error {
	for _, s := range scopes {
		err := u.compare(s, func(p pair) error {
			v, a := u.judge(p)
			if v == departed && u.observer.hold(watch.Entry{Path: p.stored.Path, Stamp: p.disk.Stamp}) {
				return nil
			}
			a.held = v == arrived && a.err == nil && u.observer.hold(a.Entry)
			return visit(v, p, a)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (u *update) admitInBatches(scopes []scope) error {
	var batch []arrival
	err := u.judgeAll(scopes, func(v verdict, _ pair, a arrival) error {
		if v != arrived {
			return nil
		}
		if batch = append(batch, a); len(batch) < u.maxArrivals {
			return nil
		}
		full := batch
		batch = batch[:0]
		return u.admitAll(full)
	})
	if err != nil {
		return err
	}
	return u.admitAll(batch)
}

func (u *update) remark(r Remark) {
	u.mu.Lock()
	defer u.mu.Unlock()
	switch r.Kind {
	case Failure:
		u.result.Failed++
	case Offline:
		u.result.Offline++
	}
	if u.observer.Remark != nil {
		u.observer.Remark(r)
	}
}

func (u *update) advance(files int, bytes int64) {
	u.mu.Lock()
	defer u.mu.Unlock()
	p := &u.progress
	p.Files, p.Bytes = p.Files+files, p.Bytes+bytes
	p.TotalFiles, p.TotalBytes = max(p.TotalFiles, p.Files), max(p.TotalBytes, p.Bytes)
	if u.observer.Progress != nil {
		u.observer.Progress(*p)
	}
}

// expect adds to the files that are to be read.
func (u *update) expect(files int) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.progress.TotalFiles += files
}

func (u *update) count(counter *int) {
	u.mu.Lock()
	defer u.mu.Unlock()
	*counter++
}
