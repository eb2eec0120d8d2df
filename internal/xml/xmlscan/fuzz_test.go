package xmlscan

import (
	"slices"
	"strings"
	"testing"

	"github.com/zeebo/xxh3"
)

// oneResource answers every identifier with the same content.
type oneResource string

func (r oneResource) Resolve(_, _, _ string) (Resource, error) {
	return Resource{Path: "x.ent", Content: []byte(r), Hash: xxh3.HashString128(string(r)).Bytes()}, nil
}

// FuzzScanner checks that no input panics or hangs, that tokens keep their promises, that
// neither the size of reads nor the cache changes a result, and that a series always ends.
func FuzzScanner(f *testing.F) {
	for _, c := range wellFormed {
		f.Add(c.document, "", true)
	}
	for _, c := range malformed {
		f.Add(c.document, "", false)
	}
	f.Add(usingEntity("x"), "<?xml encoding='latin1'?><b>\xe9</b>", false)
	f.Add(labelled("Shift_JIS", "\x83\x5c"), "", false)
	f.Add("\xff\xfe<\x00a\x00/\x00>\x00", "", false)
	f.Add("<!DOCTYPE a PUBLIC 'p' 'x' [<!ENTITY f ''>]><a>&e;</a>",
		`<!ENTITY % i "INCLUDE"><![%i;[<!ENTITY e "%i;"><!ELEMENT a (#PCDATA|b)*><!ATTLIST a n NOTATION (n) "n">]]><!NOTATION n PUBLIC "n">`, true)
	f.Fuzz(func(t *testing.T, document, external string, strict bool) {
		limits := Limits{Depth: 50, ValueBytes: 2000, NameBytes: 40, Attributes: 10, Names: 100}
		scan(t, document, Options{Strict: strict, Limits: limits, Resolver: oneResource(external), Cache: NewDTDCache()})
		readSeries(t, strings.NewReader(document), limits, 2*len(document)+1)
	})
}

// FuzzRepair checks the same of repair, recovery and a given encoding, and that none of
// them changes the reading of a document that needs no such thing.
func FuzzRepair(f *testing.F) {
	for _, c := range slices.Concat(repaired, recovered) {
		f.Add(c.document[:min(len(c.document), 300)])
	}
	f.Fuzz(func(t *testing.T, document string) {
		checkLeniency(t, document, Options{})
		scan(t, document, Options{Encoding: "Shift_JIS", Growth: growth(true)})
		s := New(strings.NewReader(document), Options{Series: true, Recover: true})
		for faults := 0; drain(s) != nil; faults++ {
			if faults > 2*len(document) || s.Skip() != nil {
				t.Fatal("the series does not end")
			}
		}
	})
}
