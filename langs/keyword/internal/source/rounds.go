package source

import (
	"iter"
	"runtime"
	"sync"
	"sync/atomic"

	"xmledge/internal/model/blockwords"
	"xmledge/internal/xml/tree"
	"xmledge/langs/keyword/internal/match"
)

// Cutting text into words takes far longer than loading it, so a walk loads some blocks
// on its own goroutine and then has them cut on every core.

// roundBytes is how much text is loaded at a time.
const roundBytes = 2 << 20

// A cutBlock is a block with those of its keys that a search may want.
type cutBlock struct {
	document *tree.Document
	number   int32
	block    *tree.Block
	text     string

	extent    []uint32
	keys      []byte
	positions []keyPosition
}

type keyPosition struct{ keyEnd, position uint32 }

func (b *cutBlock) isLast() bool { return int(b.number)+1 == len(b.document.Outline.Blocks) }

func (b *cutBlock) eachKey(visit func(key []byte, position uint32)) {
	start := uint32(0)
	for _, p := range b.positions {
		visit(b.keys[start:p.keyEnd], p.position)
		start = p.keyEnd
	}
}

// byInitial lists the patterns whose keys may begin with each byte.
type byInitial [256][]*match.Pattern

func (b *cutBlock) cut(scanner *blockwords.Scanner, patterns *byInitial) {
	scanner.Scan(b.block, b.text, func(key []byte, position uint32) {
		if string(key) == blockwords.ExtentKey {
			b.extent = append(b.extent, position)
		}
		for _, pattern := range patterns[key[0]] {
			if word, _ := blockwords.ParseKey(key); pattern.InRange(string(word)) {
				b.keys = append(b.keys, key...)
				b.positions = append(b.positions, keyPosition{uint32(len(b.keys)), position})
				return
			}
		}
	})
}

// cutBlocks yields every block in order, with its keys that lie in the patterns' ranges.
func (w *Walk) cutBlocks(patterns ...*match.Pattern) iter.Seq[*cutBlock] {
	var initials byInitial
	for _, pattern := range patterns {
		for _, initial := range initialsOf(pattern) {
			initials[initial] = append(initials[initial], pattern)
		}
	}
	scanners := make([]blockwords.Scanner, min(runtime.GOMAXPROCS(0), 8))
	return func(yield func(*cutBlock) bool) {
		for round := range w.rounds() {
			cutAll(round, scanners, &initials)
			for i := range round {
				if !yield(&round[i]) {
					return
				}
			}
		}
	}
}

func (w *Walk) rounds() iter.Seq[[]cutBlock] {
	const blockOverhead = 1 << 10
	return func(yield func([]cutBlock) bool) {
		var round []cutBlock
		size := 0
		for d, err := range w.all {
			tree.Check(err)
			for number := range int32(len(d.Outline.Blocks)) {
				checkContext(w.ctx)
				round = append(round, cutBlock{document: d, number: number, block: d.Block(number), text: d.Text(number)})
				if size += len(d.Text(number)) + blockOverhead; size >= roundBytes {
					if !yield(round) {
						return
					}
					round, size = round[:0], 0
				}
			}
		}
		yield(round)
	}
}

func cutAll(round []cutBlock, scanners []blockwords.Scanner, patterns *byInitial) {
	var taken atomic.Int32
	work := func(scanner *blockwords.Scanner) {
		for i := taken.Add(1); int(i) <= len(round); i = taken.Add(1) {
			round[i-1].cut(scanner, patterns)
		}
	}
	var helpers sync.WaitGroup
	for i := 1; i < min(len(scanners), len(round)); i++ {
		helpers.Go(func() { work(&scanners[i]) })
	}
	work(&scanners[0])
	helpers.Wait()
}
