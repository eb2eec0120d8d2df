package words

import (
	"cmp"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A Trace is a piece of folded text that does not depend on what stands around it.
type Trace struct {
	Folded string
	Dense  bool // it is adjacent dense characters; otherwise it lies within one word
	Starts bool // that word begins with it
	Ends   bool // that word ends with it
}

// Traces returns what the tokens of every text that contains part must show.
// They show it too if the text contains part only once it is in lower case.
func Traces(part string) (traces []Trace) {
	var open Trace
	end := func(separated bool) {
		if last, size := utf8.DecodeLastRuneInString(open.Folded); open.Dense && !separated && !norm.NFC.PropertiesString(string(last)).BoundaryAfter() {
			open.Folded = open.Folded[:len(open.Folded)-size] // A mark may follow, and make it another character.
		}
		if open.Ends = separated; open.Folded != "" {
			traces = append(traces, open)
		}
		open = Trace{Starts: separated}
	}
	for i := 0; i < len(part); {
		char, size := characterAt(part, i)
		if (char.class == letter || char.class == dense) && !char.composes && char.leadOrder == 0 && char.trailOrder == 0 {
			if open.Folded != "" && open.Dense != (char.class == dense) {
				end(true)
			}
			open.Folded, open.Dense = open.Folded+cmp.Or(char.folded, part[i:i+size]), char.class == dense
		} else {
			end(char.class == separator)
		}
		i += size
	}
	end(false)
	return traces
}
