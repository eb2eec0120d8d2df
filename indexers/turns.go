package indexers

import "io"

// A value is held whole, and more than once on its way to the store. So readers take turns at
// very large ones: a reader that has gone far without giving a block waits for the run's one
// turn, and hands it on with the block to the worker, which gives it back.

// largeValue is the size from which a value needs the turn. A reader looks ahead less far than this.
const largeValue = 4 << 20

// turnTaker stands between a document's text and its scanner.
type turnTaker struct {
	*pipeline
	text    io.Reader
	pending int // bytes read since the last block
	hasTurn bool
}

func (t *turnTaker) Read(p []byte) (int, error) {
	if t.pending > largeValue && !t.hasTurn {
		t.hasTurn = send(t.ctx, t.turn, struct{}{}) == nil // If the run has ended, the text says so.
	}
	n, err := t.text.Read(p[:min(len(p), largeValue/4)])
	t.pending += n
	return n, err
}

// handOn notes a block, and reports whether the turn goes with it.
func (t *turnTaker) handOn(blockBytes int) bool {
	goes := t.hasTurn && blockBytes > largeValue/2
	t.pending, t.hasTurn = 0, t.hasTurn && !goes
	return goes
}

// finish is called at the document's end.
func (t *turnTaker) finish() {
	if t.hasTurn {
		<-t.turn
	}
}
