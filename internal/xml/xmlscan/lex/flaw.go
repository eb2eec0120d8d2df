package lex

import "bytes"

// A Flaw is a departure from the standard that a reader can get past.
type Flaw struct {
	Cause   string
	Advice  string // how to mend the file, for a refusal; may be empty
	Reading string // what is made of it, for a warning; may be empty
	// Doubtful marks a flaw with more than one reading, which only recovery gets past.
	Doubtful bool
	Passed   int // how many bytes the reading leaves out
}

// Refusal words the flaw as the reason why a document is not read.
func (f Flaw) Refusal() string { return join(f.Cause, ": ", f.Advice) }

// Warning words the flaw with what was made of it.
func (f Flaw) Warning() string { return join(f.Cause, "; ", f.Reading) }

func join(first, separator, second string) string {
	if second == "" {
		return first
	}
	return first + separator + second
}

// CommentFlaw judges what stands between a <!-- and the next -->.
func CommentFlaw(text []byte) (Flaw, bool) {
	switch {
	case !bytes.Contains(text, []byte("--")) && !bytes.HasSuffix(text, []byte("-")):
		return Flaw{}, false
	case bytes.Contains(text, []byte("<!--")):
		return Flaw{Cause: "-- is not allowed inside a comment, and another comment begins in this one", Reading: "it ends at the first -->", Doubtful: true}, true
	}
	return Flaw{Cause: "-- is not allowed inside a comment", Reading: "it is kept"}, true
}
