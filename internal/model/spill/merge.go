package spill

import (
	"bytes"
	"iter"
)

// A head is a run that still has a row.
type head struct {
	*runReader
	digits uint64
	number int // of the run; the earlier wins a tie
}

func (h *head) before(other *head) bool {
	if h.digits != other.digits {
		return h.digits < other.digits
	}
	order := bytes.Compare(h.key, other.key)
	return order < 0 || order == 0 && h.number < other.number
}

// merged yields the rows of some runs in one order.
func merged(f *file, runs []run) iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		var heap []head
		for number, r := range runs {
			if reader := (&runReader{file: f, unread: r}); reader.next() {
				heap = append(heap, head{reader, digitsOf(reader.key), number})
			}
		}
		for i := len(heap)/2 - 1; i >= 0; i-- {
			siftDown(heap, i)
		}
		for len(heap) > 0 && yield(heap[0].key, heap[0].value) {
			if heap[0].next() {
				heap[0].digits = digitsOf(heap[0].key)
			} else {
				heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
			}
			siftDown(heap, 0)
		}
	}
}

func siftDown(heap []head, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&heap[i]) {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}
