package output

import "bufio"

// style is the escape sequence that begins a colour.
type style string

const (
	plain   style = "\x1b[0m"
	bold    style = "\x1b[1m"
	faint   style = "\x1b[2m"
	boldRed style = "\x1b[1;31m"
	green   style = "\x1b[32m"
	blue    style = "\x1b[34m"
	magenta style = "\x1b[35m"
	cyan    style = "\x1b[36m"
)

type painter struct {
	out    *bufio.Writer
	colour bool
}

func (p painter) paint(s style, text string) {
	if p.colour {
		text = string(s) + text + string(plain)
	}
	p.out.WriteString(text)
}

// highlighter colours serialised XML as it passes. The serialiser escapes
// every <, > and " in text and values, which leaves few states.
type highlighter struct {
	out      *bufio.Writer
	state    markupState
	previous [2]byte
}

type markupState uint8

const (
	inText markupState = iota
	afterOpening
	inName
	inTag
	inValue
	inComment
	inInstruction
)

func (h *highlighter) Write(p []byte) (int, error) {
	for _, c := range p {
		before, after := h.advance(c)
		h.out.WriteString(string(before))
		h.out.WriteByte(c)
		h.out.WriteString(string(after))
		h.previous = [2]byte{h.previous[1], c}
	}
	_, err := h.out.Write(nil)
	return len(p), err
}

// advance moves past a byte, and returns the styles that begin before and after it.
func (h *highlighter) advance(c byte) (before, after style) {
	inElement := h.state == inName || h.state == inTag
	switch {
	case h.state == inText && c == '<':
		h.state, before = afterOpening, blue
	case h.state == afterOpening && c == '!':
		h.state = inComment
	case h.state == afterOpening && c == '?':
		h.state = inInstruction
	case h.state == afterOpening:
		h.state = inName
	case h.state == inName && c == ' ':
		h.state, before = inTag, cyan
	case h.state == inTag && c == '"':
		h.state, before = inValue, green
	case h.state == inValue && c == '"':
		h.state, after = inName, blue
	case c == '>' && (inElement || h.state == inComment && h.previous == [2]byte{'-', '-'} || h.state == inInstruction && h.previous[1] == '?'):
		h.state, after = inText, plain
	}
	return before, after
}
