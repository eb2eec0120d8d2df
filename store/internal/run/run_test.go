package run

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

type table struct{ lastKeys, rows [][]byte }

func (t *table) writer() *Writer {
	return &Writer{Emit: func(lastKey, row []byte) error {
		t.lastKeys, t.rows = append(t.lastKeys, bytes.Clone(lastKey)), append(t.rows, bytes.Clone(row))
		return nil
	}}
}

func (t *table) cursor() Cursor {
	return Cursor{Fetch: func(key []byte) ([]byte, []byte, error) {
		if i, _ := slices.BinarySearchFunc(t.lastKeys, key, bytes.Compare); i < len(t.rows) {
			return t.lastKeys[i], t.rows[i], nil
		}
		return nil, nil, nil
	}}
}

// contents maps each key to its blocks' numbers.
type contents map[string]map[int][]uint32

func (c contents) put(key string, block int, numbers []uint32) {
	if c[key] == nil {
		c[key] = map[int][]uint32{}
	}
	c[key][block] = append(c[key][block], numbers...)
}

func (t *table) read(form Form, blocks int) (contents, error) {
	found, cursor := contents{}, t.cursor()
	for ok := cursor.Seek(nil); ok; ok = cursor.Next() {
		err := Items(cursor.Directory, form, blocks, func(item Item) {
			found.put(string(cursor.Key), item.Block, AppendNumbers(nil, item.Numbers))
		})
		if err != nil {
			return nil, err
		}
	}
	return found, cursor.Err
}

func randomRun(random *rand.Rand, b *Buffer, blocks int) (*table, contents) {
	t, want := &table{}, contents{}
	for block := range blocks {
		for number := uint32(0); random.IntN(300) > 0; number += random.Uint32N(200) {
			key := strings.Repeat("\x00long", random.IntN(4)) + fmt.Sprint(random.IntN(1+random.IntN(900))) + strings.Repeat("\x00", random.IntN(2))
			b.Add([]byte(key), number)
			want.put(key, block, map[Form][]uint32{Numbered: {number}}[b.Form])
		}
		b.EndBlock()
	}
	b.WriteTo(t.writer(), &Workspace{})
	return t, want
}

func TestRunsAgreeWithAMap(t *testing.T) {
	const blocks = 20
	random := rand.New(rand.NewPCG(1, 1))
	for _, form := range []Form{Numbered, Bare} {
		buffer, wantMerged, next := &Buffer{Form: form}, contents{}, 0
		var inputs []*Input
		for range 4 {
			run, want := randomRun(random, buffer, blocks)
			if got, err := run.read(form, blocks); err != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("a run differs from what was added: %v", err)
			}
			checkSeeks(t, run, slices.Sorted(maps.Keys(want)))
			in := &Input{Cursor: run.cursor(), Numbers: slices.Repeat([]int{-1}, blocks)}
			for block := range blocks {
				if random.IntN(3) > 0 {
					in.Numbers[block], next = next, next+1
				}
			}
			for key, byBlock := range want {
				for block, numbers := range byBlock {
					if in.Numbers[block] >= 0 {
						wantMerged.put(key, in.Numbers[block], numbers)
					}
				}
			}
			inputs = append(inputs, in)
		}
		merged := &table{}
		mergeErr := Merge(merged.writer(), form, inputs)
		if got, err := merged.read(form, next); mergeErr != nil || err != nil || len(merged.rows) < 2 || !reflect.DeepEqual(got, wantMerged) {
			t.Fatalf("the merged run differs from its inputs: %v, %v", mergeErr, err)
		}
	}
}

func checkSeeks(t *testing.T, run *table, keys []string) {
	cursor := run.cursor()
	for i := 0; i+1 < len(keys); i += 37 {
		if !cursor.Seek([]byte(keys[i]+"\x00")) || string(cursor.Key) != keys[i+1] {
			t.Fatalf("after %q: got %q, want %q", keys[i], cursor.Key, keys[i+1])
		}
	}
	if cursor.Seek([]byte("\xff")) {
		t.Fatalf("got %q past the end", cursor.Key)
	}
}

// A row with a sound checksum may still hold anything.
func FuzzRow(f *testing.F) {
	run, _ := randomRun(rand.New(rand.NewPCG(2, 2)), &Buffer{}, 2)
	f.Add(run.rows[0][4:min(200, len(run.rows[0]))], false)
	f.Add([]byte{0, 1, 'a', 2, 0, 1}, true)
	f.Fuzz(func(t *testing.T, entries []byte, bare bool) {
		row := append(binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE(entries)), entries...)
		found, _ := (&table{[][]byte{{0xff}}, [][]byte{row}}).read(Form(bare), 9)
		for key, blocks := range found {
			for block := range blocks {
				if block < 0 || block >= 9 {
					t.Fatalf("%q is in block %d of 9", key, block)
				}
			}
		}
	})
}

func TestPartsMergeIntoTheRunThatOneBufferMakes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, form := range []Form{Numbered, Bare} {
		whole, parted := &Buffer{Form: form}, &Buffer{Form: form}
		var inputs []*Input
		writePart := func() {
			part := &table{}
			if err := parted.WritePart(part.writer(), &Workspace{}); err != nil {
				t.Fatal(err)
			}
			inputs = append(inputs, &Input{Cursor: part.cursor()})
		}
		for range 30 {
			for number := uint32(0); random.IntN(500) > 0; number += random.Uint32N(200) {
				key := []byte(fmt.Sprint("a long key ", random.IntN(1+random.IntN(900)))[random.IntN(2)*11:])
				whole.Add(key, number)
				if parted.Add(key, number); random.IntN(300) == 0 {
					writePart()
				}
			}
			whole.EndBlock()
			parted.EndBlock()
		}
		writePart()
		got, want := &table{}, &table{}
		if err := errors.Join(Merge(got.writer(), form, inputs), whole.WriteTo(want.writer(), &Workspace{})); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%d parts make another run: %v", len(inputs), err)
		}
	}
}
