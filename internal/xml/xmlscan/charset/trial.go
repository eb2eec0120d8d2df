package charset

import (
	"bytes"
	"io"
	"slices"
	"unicode/utf8"

	"xmledge/internal/xml/xmlscan/lex"
)

// trialBytes is how much of a file, from its first byte outside ASCII on, tests its label.
const trialBytes = 1 << 20

// A Trial decodes a file as it is labelled, unless its bytes disprove the label: then it
// decodes it in the encoding that the user has given. ASCII is the same in both, so the
// choice waits for the first other byte, however far in that is.
type Trial struct {
	// Source gives the file's bytes. It must be set before the first call.
	Source io.Reader
	// Chosen is the encoding in use, or empty while the bytes have all been ASCII.
	Chosen string

	declared, given string
	onlyASCII       bool // the label allows nothing else
	forgiving       bool

	ahead []byte
	err   error // that ended Source
	text  io.Reader
}

// NewTrial returns a trial of a label against a given encoding, or nil if there is nothing to
// choose. If it is forgiving, a few bad bytes in a text that is mostly UTF-8 disprove nothing.
func NewTrial(label, givenLabel string, forgiving bool) *Trial {
	declared, labelErr := Canonical(label, false)
	given, givenErr := Canonical(givenLabel, false)
	extendsASCII := func(name string) bool { return keepsASCII(name) && name != "ISO-2022-JP" }
	if labelErr != nil || givenErr != nil || declared == given || !extendsASCII(declared) || !extendsASCII(given) {
		return nil
	}
	plain := plainLabel(label)
	return &Trial{declared: declared, given: given, onlyASCII: plain == "usascii" || plain == "ascii", forgiving: forgiving}
}

// Disproved reports whether the given encoding has been chosen.
func (t *Trial) Disproved() bool { return t.Chosen == t.given }

// Foresee chooses now, if the start of the file is enough for that.
func (t *Trial) Foresee() {
	if t.fill(trialBytes); t.err != nil || asciiLen(t.ahead) < len(t.ahead) {
		t.choose()
	}
}

func (t *Trial) Read(p []byte) (int, error) {
	if t.text == nil {
		t.fill(1)
		if n := copy(p, t.ahead[:asciiLen(t.ahead[:min(len(p), len(t.ahead))])]); n > 0 {
			t.ahead = t.ahead[n:]
			return n, nil
		}
		t.choose()
	}
	return t.text.Read(p)
}

// fill reads until n bytes are ahead, or the source ends.
func (t *Trial) fill(n int) {
	for len(t.ahead) < n && t.err == nil {
		t.ahead = slices.Grow(t.ahead, 32<<10)
		var read int
		read, t.err = t.Source.Read(t.ahead[len(t.ahead):cap(t.ahead)])
		t.ahead = t.ahead[:len(t.ahead)+read]
	}
}

func (t *Trial) choose() {
	first := asciiLen(t.ahead)
	t.fill(first + trialBytes)
	if t.Chosen = t.declared; t.disproves(t.ahead[first:min(len(t.ahead), first+trialBytes)]) {
		t.Chosen = t.given
	}
	t.text, _ = NewReader(Rejoin(t.ahead, t.Source, t.err), t.Chosen) // Both names are canonical.
}

func (t *Trial) disproves(sample []byte) bool {
	if t.onlyASCII {
		return len(sample) > 0
	}
	text, _ := decode(sample, t.declared)
	good, bad := 0, 0
	for len(text) > 0 {
		n := lex.UndecodedLen(text)
		if n == len(text) {
			break // The sample ends inside a character.
		} else if n > 0 {
			bad++
		} else if _, n = utf8.DecodeRune(text); n > 1 {
			good++
		}
		text = text[n:]
	}
	return bad > 0 && !(t.forgiving && t.declared == UTF8 && good > 2*bad)
}

func asciiLen(b []byte) int {
	if i := slices.IndexFunc(b, func(c byte) bool { return c >= utf8.RuneSelf }); i >= 0 {
		return i
	}
	return len(b)
}

// Rejoin returns a reader of head, which has been read from rest, and then of what is left.
// If rest has already ended with err, it is not read again.
func Rejoin(head []byte, rest io.Reader, err error) io.Reader {
	if err != nil {
		rest = failedReader{err}
	}
	return io.MultiReader(bytes.NewReader(head), rest)
}

type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }
