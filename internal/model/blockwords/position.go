package blockwords

const (
	sizeBits = 4
	// MaxSize stands for an element of that many words or more.
	MaxSize = 100
	// NoSize marks a word held directly by a span, or by an inline element's attribute:
	// the words of those elements are not one range of the block's numbers.
	NoSize = 0
)

// sizes holds the least number of words in each class.
var sizes = [1 << sizeBits]uint32{NoSize, 1, 2, 3, 4, 5, 6, 7, 9, 11, 14, 18, 24, 34, 56, MaxSize}

// classes holds the class of each number of words.
var classes = func() (table [MaxSize + 1]uint8) {
	for class, least := range sizes {
		for words := least; words <= MaxSize; words++ {
			table[words] = uint8(class)
		}
	}
	return table
}()

func classOf(words uint32) uint32 { return uint32(classes[min(words, MaxSize)]) }

// SizeRange returns the least and the most words of the class that a number of words is in.
// The last class has no end, and is cut into ever wider ranges that begin at that number.
func SizeRange(words uint32) (least, most uint32) {
	if words >= MaxSize {
		return MaxSize, words + words/2
	}
	class := classOf(words)
	return sizes[class], sizes[class+1] - 1
}

// ParsePosition returns a position's word number, and the least size of the element that holds it.
func ParsePosition(position uint32) (number uint32, size uint8) {
	return position >> sizeBits, uint8(sizes[position&(1<<sizeBits-1)])
}
