package lex

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"unicode/utf8"
)

// ValidPrefix returns the length of the longest prefix of b that is UTF-8 for characters
// XML allows. The rest is bad, or else it is empty or a character that is not yet complete.
func ValidPrefix(b []byte) (n int, bad bool) {
	for n < len(b) {
		n += validChunks(b[n:])
		for stop := min(n+2*chunk, len(b)); n < stop; {
			r, size := utf8.DecodeRune(b[n:])
			if r == utf8.RuneError && size == 1 || IsControl(r) || r == 0xFFFE || r == 0xFFFF {
				return n, utf8.FullRune(b[n:])
			}
			n += size
		}
	}
	return n, false
}

const chunk = 32

// The states of an automaton over bytes. A state is a bit offset: the six bits at that
// offset in transitions[c] are the state after c, so a step is one shift and no branch.
const (
	doubtful = 6 * iota // bad, or near enough to U+FFFE to need a closer look
	between
	needs1
	needs2
	needs3
	afterE0
	afterED
	afterEF
	afterF0
	afterF4
)

var transitions = func() (table [256]uint64) {
	for _, t := range [...]struct{ from, low, high, to uint64 }{
		{between, '\t', '\n', between}, {between, '\r', '\r', between}, {between, ' ', 0x7F, between},
		{between, 0xC2, 0xDF, needs1}, {between, 0xE1, 0xEC, needs2}, {between, 0xEE, 0xEE, needs2}, {between, 0xF1, 0xF3, needs3},
		{needs1, 0x80, 0xBF, between}, {needs2, 0x80, 0xBF, needs1}, {needs3, 0x80, 0xBF, needs2},
		{between, 0xE0, 0xE0, afterE0}, {afterE0, 0xA0, 0xBF, needs1},
		{between, 0xED, 0xED, afterED}, {afterED, 0x80, 0x9F, needs1},
		{between, 0xEF, 0xEF, afterEF}, {afterEF, 0x80, 0xBE, needs1},
		{between, 0xF0, 0xF0, afterF0}, {afterF0, 0x90, 0xBF, needs2},
		{between, 0xF4, 0xF4, afterF4}, {afterF4, 0x80, 0x8F, needs2},
	} {
		for c := t.low; c <= t.high; c++ {
			table[c] |= t.to << t.from
		}
	}
	return table
}()

// validChunks returns the length of some valid prefix of b, which ends near the first doubt.
func validChunks(b []byte) int {
	n, state := 0, uint64(between)
	for ; len(b)-n >= chunk; n += chunk {
		c := b[n : n+chunk : n+chunk]
		if state == between && plain(c)&plain(c[8:])&plain(c[16:])&plain(c[24:]) == highs {
			continue
		}
		next := state
		for ; len(c) >= 4; c = c[4:] {
			next = transitions[c[0]] >> (next & 63)
			next = transitions[c[1]] >> (next & 63)
			next = transitions[c[2]] >> (next & 63)
			next = transitions[c[3]] >> (next & 63)
		}
		if next&63 == doubtful {
			break
		}
		state = next & 63
	}
	for inside := state != between; inside; inside = !utf8.RuneStart(b[n]) {
		n--
	}
	return n
}

const ones, highs = 0x0101010101010101, 0x8080808080808080

// plain returns highs if each of the first eight bytes is printable ASCII, a tab or a line feed.
func plain(b []byte) uint64 {
	w := binary.LittleEndian.Uint64(b)
	printable := w + ones*(0x80-' ')
	tabOrNewline := (w + ones*(0x80-'\t')) &^ (w + ones*(0x80-'\n'-1))
	return (printable | tabOrNewline) &^ w & highs
}

// BadCharacter explains why ValidPrefix stopped at rest, which was decoded from encoding.
func BadCharacter(rest []byte, encoding string) Flaw {
	switch r, size := utf8.DecodeRune(rest); {
	case IsControl(r):
		return Flaw{Cause: "a control character is not allowed in XML", Advice: controlNames[r], Reading: "it is kept"}
	case r != utf8.RuneError || size > 1:
		return Flaw{Cause: fmt.Sprintf("the character %U is not allowed in XML", r), Reading: "read as U+FFFD", Doubtful: true, Passed: size}
	}
	return Flaw{
		Cause: "these bytes are not valid " + encoding, Reading: "read as U+FFFD", Doubtful: true, Passed: UndecodedLen(rest),
		Advice: "name the file's real encoding with --encoding or the folder's setting",
	}
}

var controlNames = func() (names [' ']string) {
	const hex = "0123456789ABCDEF"
	for c := range names {
		names[c] = "this is U+00" + hex[c/16:][:1] + hex[c%16:][:1]
	}
	return names
}()

// UndecodedLen returns the length of the run of bytes that begins b and is not UTF-8.
func UndecodedLen(b []byte) (n int) {
	for ; n < len(b); n++ {
		if r, size := utf8.DecodeRune(b[n:]); r != utf8.RuneError || size > 1 {
			break
		}
	}
	return n
}

// Replaced returns a copy of b with U+FFFD for U+FFFE, U+FFFF and each run of bytes that is not UTF-8.
func Replaced(b []byte) []byte {
	replacement := []byte("\uFFFD")
	b = bytes.ReplaceAll(bytes.ToValidUTF8(b, replacement), []byte("\uFFFE"), replacement)
	return bytes.ReplaceAll(b, []byte("\uFFFF"), replacement)
}
