package run

import "encoding/binary"

// sortKey carries eight bytes of a key with it, so that sorting seldom visits
// the key: seven of its bytes, then how many of them it has (8 if it goes on).
type sortKey struct {
	chunk [8]byte
	place uint32
}

func (k *sortKey) value() uint64 { return binary.BigEndian.Uint64(k.chunk[:]) }

// sort orders keys that agree in their first depth bytes.
func (b *Buffer) sort(keys []sortKey, depth int) {
	for i := range keys {
		rest := b.key(keys[i].place)[depth:]
		keys[i].chunk = [8]byte{7: byte(min(len(rest), 8))}
		copy(keys[i].chunk[:7], rest)
	}
	sortChunks(keys, 0)
	for start, end := 0, 1; start < len(keys); start, end = end, end+1 {
		for end < len(keys) && keys[end].chunk == keys[start].chunk {
			end++
		}
		if end-start > 1 {
			b.sort(keys[start:end], depth+7)
		}
	}
}

// sortChunks is an in-place radix sort of chunks that agree before digit.
func sortChunks(keys []sortKey, digit int) {
	if len(keys) <= 48 {
		insertionSort(keys)
		return
	}
	var heads, ends [256]int32
	for i := range keys {
		ends[keys[i].chunk[digit]]++
	}
	total := int32(0)
	for i, count := range ends {
		heads[i], ends[i] = total, total+count
		total += count
	}
	for bucket := range heads {
		for heads[bucket] < ends[bucket] {
			k := keys[heads[bucket]]
			for home := k.chunk[digit]; int(home) != bucket; home = k.chunk[digit] {
				k, keys[heads[home]] = keys[heads[home]], k
				heads[home]++
			}
			keys[heads[bucket]] = k
			heads[bucket]++
		}
	}
	start := int32(0)
	for _, end := range ends {
		if end-start > 1 && digit < 7 {
			sortChunks(keys[start:end], digit+1)
		}
		start = end
	}
}

func insertionSort(keys []sortKey) {
	for i := 1; i < len(keys); i++ {
		k, j := keys[i], i
		for value := k.value(); j > 0 && keys[j-1].value() > value; j-- {
			keys[j] = keys[j-1]
		}
		keys[j] = k
	}
}
