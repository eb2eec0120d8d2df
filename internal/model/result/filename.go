package result

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf8"
)

// FileName spells a path for formats that hold only UTF-8. Any other byte, as in
// a name from an old archive, is written like \xe9, so that [ParseFileName] gets it back.
func FileName(path string) string {
	if filepath.Separator == '\\' || utf8.ValidString(path) && !strings.Contains(path, `\x`) {
		return path
	}
	var name strings.Builder
	for path != "" {
		r, size := utf8.DecodeRuneInString(path)
		if _, looksEscaped := escapedByte(path); looksEscaped || r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&name, `\x%02x`, path[0])
		} else {
			name.WriteString(path[:size])
		}
		path = path[size:]
	}
	return name.String()
}

// ParseFileName is the inverse of [FileName].
func ParseFileName(name string) string {
	if filepath.Separator == '\\' {
		return name
	}
	var path []byte
	for name != "" {
		if c, ok := escapedByte(name); ok {
			path, name = append(path, c), name[len(`\xe9`):]
		} else {
			path, name = append(path, name[0]), name[1:]
		}
	}
	return string(path)
}

// escapedByte reads an escape that FileName may have written at the start of s.
func escapedByte(s string) (byte, bool) {
	digits, ok := strings.CutPrefix(s, `\x`)
	if !ok || len(digits) < 2 {
		return 0, false
	}
	c, err := strconv.ParseUint(digits[:2], 16, 8)
	return byte(c), err == nil && (c >= utf8.RuneSelf || c == '\\')
}
