package spill

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"xmledge/internal/xml/tree"
)

// inEverySpace runs a test in memory, with a few runs on disk, and with more than one merge can take.
func inEverySpace(t *testing.T, test func(*testing.T, *Space, *rand.Rand)) {
	for _, memory := range []int64{64 << 20, 64 << 10, 2 << 10} {
		t.Run(fmt.Sprint(memory), func(t *testing.T) {
			folder := t.TempDir()
			t.Setenv(folderVariable, folder)
			space := &Space{Memory: memory}
			defer space.Close()
			test(t, space, rand.New(rand.NewPCG(1, uint64(memory))))
			if spilled := space.Written() > 0; spilled != (memory < 1<<20) {
				t.Errorf("%d bytes went to disk", space.Written())
			}
			if left, _ := os.ReadDir(folder); space.used != 0 || len(space.files)+len(left) > 0 {
				t.Errorf("%d bytes, %d open files and %d named ones are left", space.used, len(space.files), len(left))
			}
		})
	}
}

// randomKey returns keys that are often equal, or the start of each other, or differ only late.
func randomKey(random *rand.Rand) []byte {
	key := []byte(strings.Repeat("k", []int{0, 0, 6, 7, 20, 300}[random.IntN(6)]))
	for range random.IntN(5) {
		key = append(key, []byte{0, 1, 'k', 255}[random.IntN(4)])
	}
	return key
}

type pair struct {
	key    []byte
	number int32
}

func randomPairs(random *rand.Rand) (added, sorted []pair) {
	for number := range int32(3000) {
		added = append(added, pair{randomKey(random), number})
	}
	return added, slices.SortedStableFunc(slices.Values(added), func(a, b pair) int { return bytes.Compare(a.key, b.key) })
}

func TestSorterIsStable(t *testing.T) {
	inEverySpace(t, func(t *testing.T, space *Space, random *rand.Rand) {
		sorter := space.NewSorter()
		for _, keep := range []int{0, 1, 10, 400} {
			added, want := randomPairs(random)
			sorter.KeepFirst(keep)
			for _, p := range added {
				sorter.Add(p.key, fmt.Append(nil, p.number))
			}
			if sorter.Dropped() {
				want = want[:keep]
			} else if keep == 1 {
				t.Error("nothing was dropped")
			}
			for key, value := range sorter.Rows() {
				if len(want) == 0 && sorter.Dropped() {
					break
				}
				if !bytes.Equal(key, want[0].key) || string(value) != fmt.Sprint(want[0].number) {
					t.Fatalf("keeping %d: got %q %s, want %v", keep, key, value, want[0])
				}
				want = want[1:]
			}
			if sorter.Reset(); len(want) > 0 {
				t.Fatalf("keeping %d: %d rows are missing", keep, len(want))
			}
		}
	})
}

func TestListReadsInAnyOrder(t *testing.T) {
	inEverySpace(t, func(t *testing.T, space *Space, random *rand.Rand) {
		list := space.NewList()
		defer list.Reset()
		added, _ := randomPairs(random)
		check := func(i int) {
			if got := list.At(i); !bytes.Equal(got, added[i].key) {
				t.Fatalf("row %d is %q, want %q", i, got, added[i].key)
			}
		}
		for _, p := range added {
			list.Append(p.key)
			check(random.IntN(list.Len()))
		}
		for i := range added {
			check(i)
		}
		for i := range slices.Backward(added) {
			check(i)
		}
	})
}

func TestIndexFindsKeysAndRanges(t *testing.T) {
	inEverySpace(t, func(t *testing.T, space *Space, random *rand.Rand) {
		index := space.NewIndex()
		defer index.Reset()
		added, sorted := randomPairs(random)
		for _, p := range added {
			index.Add(p.key, p.number)
		}
		check := func(what string, find func(func(int32) bool), holds func(order int) bool, key []byte) {
			var got, want []int32
			find(func(number int32) bool { got = append(got, number); return true })
			for _, p := range sorted {
				if holds(bytes.Compare(p.key, key)) {
					want = append(want, p.number)
				}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%s %q: got %d numbers, want %d", what, key, len(got), len(want))
			}
		}
		between := func(low, high Bound) func(func(int32) bool) {
			return func(yield func(int32) bool) { index.Between(low, high, yield) }
		}
		for range 60 {
			key := randomKey(random)
			check("=", func(yield func(int32) bool) { index.Equal(key, yield) }, func(o int) bool { return o == 0 }, key)
			check("<", between(Bound{}, Excluding(key)), func(o int) bool { return o < 0 }, key)
			check("<=", between(Bound{}, Including(key)), func(o int) bool { return o <= 0 }, key)
			check(">", between(Excluding(key), Bound{}), func(o int) bool { return o > 0 }, key)
			check(">=", between(Including(key), Bound{}), func(o int) bool { return o >= 0 }, key)
		}
	})
}

func failureOf(work func()) (err error) {
	defer tree.Recover(&err)
	work()
	return nil
}

func TestMissingFolderIsNamed(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "absent")
	t.Setenv(folderVariable, folder)
	err := failureOf(func() { (&Space{Memory: 1}).NewSorter().Add(nil, nil) })
	if failure, ok := errors.AsType[*Error](err); !ok || failure.Folder != folder || !strings.Contains(err.Error(), folderVariable) {
		t.Errorf("got %v", err)
	}
}

func TestFullDiskIsNamed(t *testing.T) {
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip("this system has no device that is always full")
	}
	defer full.Close()
	space := &Space{Memory: 1}
	sorter := space.NewSorter()
	sorter.file = &file{space: space, folder: "/scratch", handle: full}
	if err := failureOf(func() { sorter.Add(nil, nil) }); err == nil || !strings.Contains(err.Error(), "the temporary folder /scratch is full") {
		t.Errorf("got %v", err)
	}
}
