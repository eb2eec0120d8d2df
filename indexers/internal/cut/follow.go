package cut

import (
	"math"
	"sort"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan"
)

// Earlier is the version of a document that the one being cut will replace.
type Earlier interface {
	// Fingerprints returns its outline, and the fingerprints that cutting it gave, if any.
	Fingerprints() (*tree.Outline, []byte)
	// Keep makes its block of that number the next block of the new version, if it can.
	// The summary has the block's paths.
	Keep(number int) (*tree.Block, *tree.Summary, bool)
}

// follower finds the stretches that a document shares with its earlier version.
//
// When a block comes out as it was before, the scan goes on to the next of the earlier
// boundaries. If the text up to there and for a lookahead beyond is as it was, the
// boundary is the one that cutting would find, and so the tape can be emptied. From there
// blocks are passed over for as long as they, and a lookahead after them, are unchanged.
type follower struct {
	earlier      Earlier
	loaded       bool
	blocks       []tree.Entry
	fingerprints []byte
	numbers      map[fingerprint]int
	flaws        map[int][]xmlscan.Tally

	shift    int64 // from an offset in the earlier version to the same place in this one
	compared int   // the first earlier block that has not been found in the text
	goal     int   // the earlier block at whose start the scan will stop
	stop     int64 // where that is in this version, or never
}

const never = math.MaxInt64

func (f *follower) load() {
	f.loaded = true
	outline, fingerprints := f.earlier.Fingerprints()
	if outline == nil {
		return
	}
	flawsAt := settingBytes + len(outline.Blocks)*len(fingerprint{})
	if len(fingerprints) < flawsAt {
		return
	}
	f.flaws = decodeFlaws(fingerprints[flawsAt:])
	f.blocks, f.fingerprints, f.numbers = outline.Blocks, fingerprints, make(map[fingerprint]int, len(outline.Blocks))
	for number := len(f.blocks) - 2; number >= 0; number-- {
		f.numbers[f.fingerprint(number)] = number
	}
}

func (f *follower) fingerprint(number int) fingerprint {
	return fingerprint(f.fingerprints[settingBytes+number*len(fingerprint{}):])
}

func (f *follower) start(number int) int64 { return f.blocks[number].Offset + f.shift }

// aim sets a stop if the block just before the tape is one of the earlier version's.
func (f *follower) aim(last fingerprint, t *tape) {
	if f.stop = never; !f.loaded {
		f.load()
	}
	if number, ok := f.numbers[last]; ok {
		f.compared, f.shift = number+1, t.firstSource-f.blocks[number+1].Offset
		f.stopAt(sort.Search(len(f.blocks), func(i int) bool { return f.start(i) >= t.offset() }))
	}
}

func (f *follower) stopAt(number int) {
	if f.goal, f.stop = number, never; number < len(f.blocks) {
		f.stop = f.start(number)
	}
}

// isBalanced reports whether an earlier block, not the last, holds whole nodes only,
// and leaves the same prolog in force.
func (f *follower) isBalanced(number int) bool {
	this, next := &f.blocks[number], &f.blocks[number+1]
	return this.Inside == next.Inside && this.FirstSpan == next.FirstSpan && f.fingerprint(number).context() == f.fingerprint(number+1).context()
}

// follow is called after each token that reaches the follower's stop.
func (c *Cutter) follow() error {
	f, t := &c.follower, &c.tape
	if t.offset() == f.stop && !c.scanner.BetweenNodes() {
		return nil // The end of <a/> is a token of no length.
	}
	arrived := t.offset() == f.stop && settingHash(c.scanner) == [settingBytes]byte(f.fingerprints)
	if f.stop = never; !arrived || !c.isUnchangedBeyond(f.goal) {
		return nil
	}
	if err := c.carve(0); err != nil {
		return err
	}
	for number := f.goal; c.isUnchangedBeyond(number + 1); number++ {
		passed, err := c.pass(number)
		if !passed || err != nil {
			f.stopAt(number + 1)
			return err
		}
	}
	return nil
}

// isUnchangedBeyond compares the text with the earlier version's, as far as a
// lookahead past the start of one of its blocks. The scan must stand at a boundary.
func (c *Cutter) isUnchangedBeyond(number int) bool {
	f, t := &c.follower, &c.tape
	for ; f.start(f.compared) < f.start(number)+int64(c.sizes.lookahead); f.compared++ {
		if f.compared+1 == len(f.blocks) {
			return false
		}
		text, base := t.source, t.firstSource
		from, to := f.start(f.compared), f.start(f.compared+1)
		if to > t.offset() {
			text, _ = c.scanner.Ahead(int(to - t.offset()))
			base = t.offset()
		}
		if from < base || to < from || to-base > int64(len(text)) || !f.fingerprint(f.compared).isOf(text[from-base:to-base]) {
			return false
		}
	}
	return true
}
