package engine

import (
	"slices"
	"strings"
	"time"

	"xmledge/internal/engine/presence"
	"xmledge/internal/ingest/mirror"
	"xmledge/internal/live/views"
	"xmledge/internal/model/result"
	"xmledge/store"
)

// Status is the state of a store, and of the daemon on it.
type Status struct {
	Store      string `json:"store"`
	StoreBytes int64  `json:"store_bytes"`
	Documents  int64  `json:"documents"`
	// Revision grows whenever a document comes, changes or goes.
	Revision int64 `json:"revision"`
	// Pending is the number of changes that the daemon has seen and not yet stored.
	Pending int `json:"pending"`
	// Failed may be cut short; FailedTotal counts them all.
	Failed      []Failure `json:"failed"`
	FailedTotal int64     `json:"failed_total"`
	// Warnings are those of the first documents that have any; WarnedTotal counts all such documents.
	Warnings    []Warning       `json:"warnings"`
	WarnedTotal int64           `json:"warned_total"`
	Folders     []mirror.Folder `json:"folders"`
	Views       []views.Info    `json:"views"`
	Standing    []StandingInfo  `json:"standing"`
	// Daemon is nil if none is running.
	Daemon *DaemonStatus `json:"daemon"`
}

// Failure is a file that could not be read.
type Failure struct {
	File    string `json:"file"`
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
	// Stale says that the file's last good version goes on answering.
	Stale bool `json:"stale"`
}

// Warning is a flaw that was read past, or a DTD that was not read.
type Warning struct {
	File    string `json:"file"`
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
}

// DaemonStatus is what a running daemon is doing.
type DaemonStatus struct {
	PID     int       `json:"pid"`
	Started time.Time `json:"started"`
	// Done and Total count the files of the update under way.
	Done  int `json:"done"`
	Total int `json:"total"`
	// Error says why the store cannot be written, for as long as that lasts.
	Error string `json:"error,omitempty"`
	// PluginErrors are the faults in its plugins folder, each with its file and line.
	PluginErrors []string `json:"plugin_errors,omitempty"`
}

// Status reports on the store, with at most maxFailed failed files and as many with warnings,
// or all if that is negative. Its cost does not grow with the number of sound documents.
func (u Upkeep) Status(maxFailed int) (*Status, error) {
	st, err := u.engine.Store()
	if err != nil {
		return nil, err
	}
	// The daemon's state comes first: if nothing was pending then, a later snapshot has it all.
	state, running := presence.Read(u.engine.path)
	status := &Status{Store: withoutLinks(u.engine.path), StoreBytes: st.Bytes(), Pending: state.Pending, Failed: []Failure{}}
	if running {
		status.Daemon = &DaemonStatus{state.PID, state.Started, state.Done, state.Total, state.Error, state.PluginErrors}
	}
	if status.Folders, err = u.folders(state.Folders); err != nil {
		return nil, err
	}
	snapshot, err := st.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	if status.Views, err = u.engine.Views.keeper().List(snapshot, maxFailed); err != nil {
		return nil, err
	}
	if status.Standing, err = describeStandings(snapshot, u.engine.Settings().Standing); err != nil {
		return nil, err
	}
	if err := status.readWarnings(snapshot, maxFailed); err != nil {
		return nil, err
	}
	return status, status.read(snapshot, maxFailed)
}

func (s *Status) read(snapshot *store.Snapshot, maxFailed int) (err error) {
	s.Revision = snapshot.Revision()
	if s.Documents, s.FailedTotal, err = snapshot.Counts(); err != nil || s.FailedTotal == 0 || maxFailed == 0 {
		return err
	}
	for file, err := range snapshot.Failures() {
		if err != nil || len(s.Failed) == maxFailed {
			return err
		}
		at := file.Failure
		s.Failed = append(s.Failed, Failure{result.FileName(file.Path), at.Line, at.Column, at.Message, file.Revision != 0})
	}
	return nil
}

func (s *Status) readWarnings(snapshot *store.Snapshot, maxFiles int) error {
	files, total, err := snapshot.Warned(maxFiles)
	s.Warnings, s.WarnedTotal = []Warning{}, total
	for _, file := range files {
		for _, at := range file.Warnings {
			s.Warnings = append(s.Warnings, Warning{result.FileName(file.Path), at.Line, at.Column, at.Message})
		}
	}
	return err
}

// folders prefers what the daemon says of a folder, since it may have other settings.
func (u Upkeep) folders(watched []presence.Folder) ([]mirror.Folder, error) {
	m, err := u.engine.Documents.Mirror()
	if err != nil {
		return nil, err
	}
	known, err := m.Folders()
	folders := []mirror.Folder{}
	for _, f := range watched {
		folder := mirror.Folder{Path: f.Path, Watched: true, Archive: f.Archive, Offline: f.Offline}
		if i := slices.IndexFunc(known, func(k mirror.Folder) bool { return k.Path == f.Path }); i >= 0 {
			folder.Reading = known[i].Reading
		}
		folders = append(folders, folder)
	}
	folders = append(folders, known...)
	slices.SortStableFunc(folders, func(a, b mirror.Folder) int { return strings.Compare(a.Path, b.Path) })
	return slices.CompactFunc(folders, func(a, b mirror.Folder) bool { return a.Path == b.Path }), err
}
