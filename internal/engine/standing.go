package engine

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"xmledge/conf"
	"xmledge/internal/text/spelling"
	"xmledge/langs"
	"xmledge/store"
)

// Standing runs the standing queries, and reads their results.
type Standing struct{ engine *Engine }

// StandingInfo describes a standing query.
type StandingInfo struct {
	Name     string `json:"name"`
	Language string `json:"lang"`
	Query    string `json:"query"`
	// Sources are its streams' paths, by name. It has none if it runs on arriving documents.
	Sources map[string]string `json:"sources,omitempty"`
	// Configured says that the settings name it. Otherwise only its rows are left.
	Configured bool `json:"configured"`
	// Rows are those kept, whose IDs end with LastRow and have no gaps.
	Rows    int64 `json:"rows"`
	LastRow int64 `json:"last_row"`
	// Skipped counts the records and documents whose results are missing for a fault in them.
	Skipped int64 `json:"skipped"`
	// Error is its latest failure, if any.
	Error string `json:"error,omitempty"`
}

// List describes the standing queries of the settings and of the store, by name.
func (s Standing) List() (infos []StandingInfo, err error) {
	err = s.engine.Read(func(env *langs.Env) error {
		infos, err = describeStandings(env.Snapshot, s.engine.Settings().Standing)
		return err
	})
	return infos, err
}

func describeStandings(snapshot *store.Snapshot, configured []conf.Standing) ([]StandingInfo, error) {
	records, err := snapshot.Standings()
	if err != nil {
		return nil, err
	}
	infos := []StandingInfo{}
	for _, q := range records {
		info := StandingInfo{Name: q.Name, Language: q.Language, Query: q.Text, LastRow: q.LastRow, Skipped: q.Skipped, Error: q.Error}
		first, err := snapshot.FirstStandingRow(q.Name)
		if err == nil && q.Sources != "" {
			err = json.Unmarshal([]byte(q.Sources), &info.Sources)
		}
		if err != nil {
			return nil, err
		}
		if first > 0 {
			info.Rows = q.LastRow - first + 1
		}
		infos = append(infos, info)
	}
	for _, q := range configured {
		if i := slices.IndexFunc(infos, func(info StandingInfo) bool { return info.Name == q.Name }); i >= 0 {
			infos[i].Configured = true
		} else {
			infos = append(infos, StandingInfo{Name: q.Name, Language: q.Lang, Query: q.Query, Sources: q.Sources, Configured: true})
		}
	}
	slices.SortFunc(infos, func(a, b StandingInfo) int { return strings.Compare(a.Name, b.Name) })
	return infos, nil
}

// NoStandingError reports a name that neither the settings nor the store know.
type NoStandingError struct {
	Name  string
	Known []string
}

func (e *NoStandingError) Error() string {
	text := fmt.Sprintf("there is no standing query called %q", e.Name)
	if near := spelling.Nearest(e.Name, e.Known, 3); len(near) > 0 {
		return text + "; did you mean " + strings.Join(near, " or ") + "?"
	}
	if len(e.Known) > 0 {
		return text + "; there are: " + strings.Join(e.Known, ", ")
	}
	return text + "; add a [[standing]] section to the daemon's settings"
}

// Describe describes one standing query. The error may be a *NoStandingError.
func (s Standing) Describe(name string) (info StandingInfo, err error) {
	err = s.engine.Read(func(env *langs.Env) error {
		info, err = s.find(env.Snapshot, name)
		return err
	})
	return info, err
}

func (s Standing) find(snapshot *store.Snapshot, name string) (StandingInfo, error) {
	infos, err := describeStandings(snapshot, s.engine.Settings().Standing)
	if err != nil {
		return StandingInfo{}, err
	}
	unknown := &NoStandingError{Name: name}
	for _, info := range infos {
		if info.Name == name {
			return info, nil
		}
		unknown.Known = append(unknown.Known, info.Name)
	}
	return StandingInfo{}, unknown
}

// Rows returns a standing query's next rows after an ID, oldest first: at
// most limit, and fewer if they are large. If after is negative, it starts that many
// rows from the end. It is cheap enough to poll. The error may be a *NoStandingError.
func (s Standing) Rows(name string, after int64, limit int) (rows []store.StandingRow, err error) {
	err = s.engine.Read(func(env *langs.Env) error {
		info, err := s.find(env.Snapshot, name)
		if after < 0 {
			after += info.LastRow
		}
		if err == nil && info.Rows > 0 && after < info.LastRow {
			rows, err = env.Snapshot.StandingRows(name, after, limit)
		}
		return err
	})
	return rows, err
}
