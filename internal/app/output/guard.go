package output

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"xmledge/internal/model/result"
)

// Line returns text that is safe to show on one line of a terminal: control
// characters, line ends too, and bytes that are not UTF-8 become escapes such as \x1b.
func Line(text string) string { return escapeControls(text, false) }

// Lines is like Line, but keeps tabs and line ends.
func Lines(text string) string { return escapeControls(text, true) }

func escapeControls(text string, keepLayout bool) string {
	var out strings.Builder
	copied := 0
	for i := 0; i < len(text); {
		c := text[i]
		if c >= ' ' && c < 0x7f || keepLayout && (c == '\n' || c == '\t' || strings.HasPrefix(text[i:], "\r\n")) {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		if size == 1 {
			fmt.Fprintf(&out, `%s\x%02x`, text[copied:i], c)
			copied = i + size
		} else if result.IsWideControl(r) {
			fmt.Fprintf(&out, `%s\u%04x`, text[copied:i], r)
			copied = i + size
		}
		i += size
	}
	if copied == 0 {
		return text
	}
	return out.String() + text[copied:]
}

// Guard returns a writer that passes on what it is given as Lines would. It
// holds back a character that is cut short until the next write, or Close.
func Guard(w io.Writer) io.WriteCloser { return &guard{w: w} }

type guard struct {
	w    io.Writer
	held string
}

func (g *guard) Write(p []byte) (int, error) {
	text := g.held + string(p)
	whole := wholeLength(text)
	g.held = text[whole:]
	_, err := io.WriteString(g.w, Lines(text[:whole]))
	return len(p), err
}

func (g *guard) Close() error {
	_, err := io.WriteString(g.w, Lines(g.held))
	g.held = ""
	return err
}

// wholeLength returns the length of text without a last character or line end
// that more bytes may complete.
func wholeLength(text string) int {
	if strings.HasSuffix(text, "\r") {
		return len(text) - 1
	}
	for i := len(text) - 1; i >= max(0, len(text)-utf8.UTFMax); i-- {
		if utf8.RuneStart(text[i]) {
			if !utf8.FullRuneInString(text[i:]) {
				return i
			}
			break
		}
	}
	return len(text)
}
