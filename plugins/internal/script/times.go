package script

import (
	"strings"
	"time"

	lua "github.com/yuin/gopher-lua"

	"xmledge/internal/tree"
	"xmledge/plugins/internal/sandbox"
)

func seconds(t time.Time) lua.LNumber {
	return lua.LNumber(float64(t.Unix()) + float64(t.Nanosecond()/1e6)/1e3)
}

func now(L *lua.LState) int { return sandbox.Return(L, seconds(time.Now())) }

// parseTime reads the dates of XML Schema, Atom and RSS. One with no zone is in UTC.
func parseTime(L *lua.LState) int {
	const shortest, longest = len("2006-01-02"), 64
	if L.Get(1) == lua.LNil {
		return sandbox.Return(L, lua.LNil)
	}
	text := strings.TrimSpace(sandbox.CheckText(L, 1))
	if len(text) >= shortest && len(text) <= longest {
		for _, layout := range layoutsFor(text) {
			if t, err := time.ParseInLocation(layout, text, time.UTC); err == nil {
				return sandbox.Return(L, seconds(t))
			}
		}
	}
	return sandbox.Return(L, lua.LNil)
}

func layoutsFor(text string) []string {
	switch {
	case text[4] == '-':
		return []string{time.DateOnly, time.RFC3339, "2006-01-02T15:04:05", time.DateTime, "2006-01-02Z07:00",
			"2006-01-02T15:04Z07:00", "2006-01-02T15:04", "2006-01-02 15:04"}
	case text[3] == ',':
		return []string{"Mon, 2 Jan 2006 15:04:05 -0700", "Mon, 2 Jan 2006 15:04:05 MST"}
	}
	return nil
}

// modified returns when a document's file last changed.
func (s *session) modified(document *tree.Document) lua.LValue {
	if s.env.Snapshot == nil {
		return lua.LNil
	}
	if s.modifiedOf != document.ID {
		file, err := s.env.Snapshot.File(document.File)
		if err != nil {
			s.box.Abort(err)
		}
		s.modifiedOf, s.modifiedAt = document.ID, file.Modified
	}
	if s.modifiedAt.IsZero() {
		return lua.LNil
	}
	return seconds(s.modifiedAt)
}
