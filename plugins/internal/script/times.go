package script

import (
	"cmp"
	"strings"
	"time"

	lua "github.com/yuin/gopher-lua"

	"xmledge/internal/xml/tree"
	"xmledge/plugins/internal/sandbox"
)

func seconds(t time.Time) lua.LNumber {
	return lua.LNumber(float64(t.Unix()) + float64(t.Nanosecond()/1e6)/1e3)
}

func now(L *lua.LState) int { return sandbox.Return(L, seconds(time.Now())) }

func luaTime(L *lua.LState) int {
	if L.Get(1) != lua.LNil {
		if t, ok := parseTime(strings.TrimSpace(sandbox.CheckText(L, 1))); ok {
			return sandbox.Return(L, seconds(t))
		}
	}
	return sandbox.Return(L, lua.LNil)
}

// parseTime reads the dates of XML Schema, Atom and RSS. One with no zone is in UTC.
func parseTime(text string) (time.Time, bool) {
	const shortest, longest = len("2006-01-02"), 64
	switch {
	case len(text) < shortest || len(text) > longest:
		return time.Time{}, false
	case text[4] == '-':
		return parseISO(text)
	}
	return parseMail(text)
}

func parseISO(text string) (time.Time, bool) {
	date, rest := text[:len(time.DateOnly)], text[len(time.DateOnly):]
	if rest == "" || rest[0] != 'T' && rest[0] != ' ' {
		return parseAny(text, time.DateOnly, "2006-01-02Z07:00")
	}
	clock, days := strings.ReplaceAll(rest[1:], " ", ""), 0
	if zone, endsDay := strings.CutPrefix(clock, "24:00:00"); endsDay {
		clock, days = "00:00:00"+zone, 1
	}
	t, ok := parseAny(date+"T"+clock, time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700", "2006-01-02T15:04Z07:00", "2006-01-02T15:04")
	return t.AddDate(0, 0, days), ok
}

// mailZones are the names of RFC 822. Go would read each as UTC, unless it is the machine's own.
var mailZones = map[string]string{
	"UT": "+0000", "UTC": "+0000", "GMT": "+0000", "Z": "+0000",
	"EST": "-0500", "EDT": "-0400", "CST": "-0600", "CDT": "-0500", "MST": "-0700", "MDT": "-0600", "PST": "-0800", "PDT": "-0700",
}

// parseMail reads [weekday,] day month year time zone. Like RFC 5322, it takes an unknown zone's name for UTC.
func parseMail(text string) (time.Time, bool) {
	fields := strings.Fields(text[strings.IndexByte(text, ',')+1:])
	if len(fields) != 5 {
		return time.Time{}, false
	}
	if zone := fields[4]; zone[0] != '+' && zone[0] != '-' {
		fields[4] = cmp.Or(mailZones[zone], "+0000")
	}
	return parseAny(strings.Join(fields, " "), "2 Jan 2006 15:04:05 -0700", "2 Jan 2006 15:04 -0700", "2 Jan 06 15:04:05 -0700", "2 Jan 06 15:04 -0700")
}

func parseAny(text string, layouts ...string) (time.Time, bool) {
	for _, layout := range layouts {
		if t, err := time.ParseInLocation(layout, text, time.UTC); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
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
