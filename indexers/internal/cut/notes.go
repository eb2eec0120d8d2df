package cut

import "xmledge/internal/xml/xmlscan"

// notes follow what the scanner knows of the text beside its nodes, and hand it out to the blocks.
// A block can be passed over in the next version only if that is the same again.
type notes struct {
	states []stateChange // those that the carver has not come to
	flaws  []placedFlaw

	state      uint64       // at the start of the block last carved
	blockFlaws []placedFlaw // of the blocks so far, in order
}

// A stateChange says what the scanner's State is from an offset on.
type stateChange struct {
	offset int64
	state  uint64
}

// A placedFlaw is at an offset while it waits for its block, and then at that block's number.
type placedFlaw struct {
	at int64
	xmlscan.Tally
}

func (n *notes) reset() {
	*n = notes{states: n.states[:0], flaws: kept(n.flaws), blockFlaws: kept(n.blockFlaws)}
}

// addFlaws takes those of a token. One with no source goes with the text before it, as its node does.
func (n *notes) addFlaws(token *xmlscan.Token, flaws []xmlscan.Tally) {
	at := token.Offset
	if len(token.Raw) == 0 {
		at--
	}
	for _, flaw := range flaws {
		n.flaws = append(n.flaws, placedFlaw{at, flaw})
	}
}

// stateAt returns the state at an offset, which may not be less than the last one asked for.
func (n *notes) stateAt(offset int64) uint64 {
	passed := 0
	for ; passed < len(n.states) && n.states[passed].offset <= offset; passed++ {
		n.state = n.states[passed].state
	}
	n.states = append(n.states[:0], n.states[passed:]...)
	return n.state
}

// giveFlaws gives to a block the flaws that lie before its end.
func (n *notes) giveFlaws(block int, end int64) {
	var flaws []xmlscan.Tally
	given := 0
	for ; given < len(n.flaws) && n.flaws[given].at < end; given++ {
		flaws = n.flaws[given].AddTo(flaws)
	}
	n.flaws = append(n.flaws[:0], n.flaws[given:]...)
	n.keepFlaws(block, flaws)
}

func (n *notes) keepFlaws(block int, flaws []xmlscan.Tally) {
	for _, flaw := range flaws {
		n.blockFlaws = append(n.blockFlaws, placedFlaw{int64(block), flaw})
	}
}
