package daemon

import (
	"context"
	"os"
	"slices"
	"strings"
	"time"

	"xmledge/internal/engine/presence"
	"xmledge/internal/ingest/mirror"
)

// roundEvery is the time between looks at what no notification tells.
const roundEvery = 2 * time.Second

// keepHouse reloads the settings when asked to, notices what other processes
// have done to the store, and gives memory back when there is nothing to do.
func (d *Daemon) keepHouse(ctx context.Context, file storeFile, reload <-chan os.Signal) error {
	rounds := time.NewTicker(roundEvery)
	defer rounds.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-reload:
			d.reload()
		case <-rounds.C:
			if err := file.check(); err != nil {
				return err
			}
			d.noteRevision()
			d.noteFolders()
			if st, err := d.engine.Store(); err == nil {
				state, _ := d.board.current()
				d.rest.round(st, state.Total > 0)
			}
		}
	}
}

func (d *Daemon) reload() {
	if err := d.engine.Config.Reconfigure(); err != nil {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			d.log.Error(line)
		}
		d.log.Warn("the settings have not been reloaded; the old ones stay in force")
		return
	}
	d.board.edit(func(b *board) { b.next.Reloads++ })
	signal(d.restart)
	d.log.Info("reloaded the settings")
}

// noteRevision passes over a store that cannot be read: the next update reports that.
func (d *Daemon) noteRevision() {
	snapshot, err := d.engine.Snapshot()
	if err != nil {
		return
	}
	defer snapshot.Close()
	if state, _ := d.board.current(); snapshot.Revision() > state.Revision {
		d.board.edit(func(b *board) { b.next.Revision = max(b.next.Revision, snapshot.Revision()) })
	}
}

// noteFolders has the watch begin again if a folder has been forgotten, and tells of those that go offline or return.
func (d *Daemon) noteFolders() {
	m, err := d.engine.Documents.Mirror()
	if err != nil {
		return
	}
	folders, err := watchedFolders(m)
	state, _ := d.board.current()
	if err != nil || state.Folders == nil || slices.Equal(state.Folders, shownFolders(folders)) {
		return
	}
	// A volume that returns may bring back the very folder that was watched, without its watches.
	signal(d.restart)
}

func shownFolders(folders []mirror.Folder) []presence.Folder {
	shown := []presence.Folder{}
	for _, f := range folders {
		shown = append(shown, presence.Folder{Path: f.Path, Archive: f.Archive, Offline: f.Offline})
	}
	return shown
}

// announce shows the folders of a new watch, and logs what has changed about them.
func (d *Daemon) announce(folders []mirror.Folder) {
	var before []presence.Folder
	now := shownFolders(folders)
	d.board.edit(func(b *board) { before, b.next.Folders = b.next.Folders, now })
	for _, old := range before {
		if !slices.ContainsFunc(now, func(f presence.Folder) bool { return f.Path == old.Path }) {
			d.log.Info("no longer watching " + old.Path)
		}
	}
	for _, f := range now {
		switch {
		case slices.Contains(before, f):
		case f.Offline != "":
			d.log.Warn(f.Path + " is offline, so its documents are left as they are: " + f.Offline)
		case f.Archive:
			d.log.Info("watching " + f.Path + ", and keeping its documents after their files go")
		default:
			d.log.Info("watching " + f.Path)
		}
	}
	if len(now) == 0 && (before == nil || len(before) > 0) {
		d.log.Warn("there is no folder to watch; name one, as in: xmledge watch FOLDER")
	}
}
