package run

import (
	"bytes"
	"container/heap"
)

// Input is one run to merge.
type Input struct {
	Cursor
	// Numbers gives each of its blocks' new number, or -1 to drop it. The numbers
	// must ascend within an input, and from one input to the next.
	Numbers []int
	order   int
}

// Merge writes the inputs as one run. Keys left with no block are dropped.
func Merge(w *Writer, form Form, inputs []*Input) error {
	var waiting inputHeap
	for i, in := range inputs {
		if in.order = i; in.Seek(nil) {
			waiting = append(waiting, in)
		} else if in.Err != nil {
			return in.Err
		}
	}
	heap.Init(&waiting)
	var key, directory []byte
	for len(waiting) > 0 {
		key, directory = append(key[:0], waiting[0].Key...), directory[:0]
		previous := 0
		for len(waiting) > 0 && bytes.Equal(waiting[0].Key, key) {
			in := waiting[0]
			err := Items(in.Directory, form, len(in.Numbers), func(item Item) {
				if item.Block = in.Numbers[item.Block]; item.Block >= 0 {
					directory, previous = AppendItem(directory, form, previous, item), item.Block
				}
			})
			if err != nil {
				return err
			}
			if in.Next() {
				heap.Fix(&waiting, 0)
			} else if heap.Pop(&waiting); in.Err != nil {
				return in.Err
			}
		}
		if len(directory) > 0 {
			if err := w.Add(key, directory); err != nil {
				return err
			}
		}
	}
	return w.Flush()
}

type inputHeap []*Input

func (h inputHeap) Len() int      { return len(h) }
func (h inputHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *inputHeap) Push(x any)   { *h = append(*h, x.(*Input)) }

func (h inputHeap) Less(i, j int) bool {
	order := bytes.Compare(h[i].Key, h[j].Key)
	return order < 0 || order == 0 && h[i].order < h[j].order
}

func (h *inputHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
