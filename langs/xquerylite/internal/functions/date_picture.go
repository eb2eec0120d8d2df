package functions

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"xmledge/langs/xquerylite/internal/xdm"
)

// A marker is a part of a date picture in square brackets, such as [MNn,3-3].
type marker struct {
	component   rune
	token       string // never empty
	modifier    byte   // o for ordinal, t for traditional, or 0
	least, most int    // the width; 0 where it is not given
}

const widestMarker = 1000

func badPicture(format string, args ...any) error { return xdm.Errorf("FOFD1340", format, args...) }

// expandPicture replaces each marker of a picture.
func expandPicture(picture string, format func(marker) (string, error)) (string, error) {
	var out strings.Builder
	for rest := picture; rest != ""; {
		switch {
		case strings.HasPrefix(rest, "[["), strings.HasPrefix(rest, "]]"):
			out.WriteByte(rest[0])
			rest = rest[2:]
		case rest[0] != '[' && rest[0] != ']':
			out.WriteByte(rest[0])
			rest = rest[1:]
		case rest[0] == ']' || !strings.Contains(rest, "]"):
			return "", badPicture("the picture %s has a lone bracket: double it to show it", xdm.Quote(picture))
		default:
			var inside string
			inside, rest, _ = strings.Cut(rest[1:], "]")
			m, err := parseMarker(strings.Join(tokensOf(inside), ""))
			if err == nil {
				inside, err = format(m)
			}
			if err != nil {
				return "", err
			}
			out.WriteString(inside)
		}
	}
	return out.String(), nil
}

func parseMarker(inside string) (m marker, err error) {
	component, size := utf8.DecodeRuneInString(inside)
	if !strings.ContainsRune("YMDdFWwHhPmsfZzCE", component) {
		return m, badPicture("[%s] starts with no component, such as Y, M, D, H, m or s", inside)
	}
	token, width := cutLast(inside[size:], ",")
	if strings.Contains(inside, ",") && !m.setWidth(width) {
		return m, badPicture("the width in [%s] is not MIN or MIN-MAX, each * or from 1 to %d", inside, widestMarker)
	}
	if last := len(token) - 1; last > 0 && strings.IndexByte("atco", token[last]) >= 0 || token == "o" || token == "t" {
		token, m.modifier = token[:last], token[last]
	}
	if m.component, m.token = component, token; token == "" {
		m.token = m.defaultToken()
	}
	return m, nil
}

func (m *marker) setWidth(width string) (valid bool) {
	bound := func(text string) (int, bool) {
		n, err := strconv.ParseUint(text, 10, 16)
		return int(n), text == "*" || err == nil && 1 <= n && n <= widestMarker
	}
	least, most, both := strings.Cut(width, "-")
	if m.least, valid = bound(least); valid && both {
		m.most, valid = bound(most)
	}
	return valid && (m.most == 0 || m.least <= m.most)
}

func (m marker) defaultToken() string {
	switch m.component {
	case 'F', 'P', 'C', 'E':
		return "n"
	case 'm', 's':
		return "01"
	case 'Z', 'z':
		return "01:01"
	}
	return "1"
}

func (m marker) isName() bool { return m.token == "n" || m.token == "N" || m.token == "Nn" }

func (m marker) padded(text string) string {
	return text + strings.Repeat(" ", max(0, m.least-utf8.RuneCountInString(text)))
}
