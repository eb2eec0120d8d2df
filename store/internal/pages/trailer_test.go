package pages

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func sealedPage(number uint32) []byte {
	page := make([]byte, 512)
	rand.NewChaCha8([32]byte{byte(number)}).Read(page[:len(page)-trailerBytes])
	seal(page, number)
	return page
}

func TestEachSingleBitIsCorrected(t *testing.T) {
	for _, number := range []uint32{1, 7} {
		sound := sealedPage(number)
		for bit := range 8 * len(sound) {
			page := bytes.Clone(sound)
			page[bit/8] ^= 1 << (bit % 8)
			if verify(page, number) != Corrected || !bytes.Equal(page, sound) {
				t.Fatalf("bit %d of page %d was not corrected", bit, number)
			}
		}
	}
}

func TestWorseDamageIsNotCorrected(t *testing.T) {
	sound, random := sealedPage(7), rand.New(rand.NewPCG(1, 1))
	if verify(sound, 7) != Sound || verify(sound, 8) != Broken || verify(make([]byte, 512), 7) != Broken {
		t.Error("a page was misjudged")
	}
	for range 2000 {
		page := bytes.Clone(sound)
		for _, at := range random.Perm(len(page) - trailerBytes)[:2+random.IntN(4)] {
			page[at] ^= 1 << random.IntN(8)
		}
		if before := bytes.Clone(page); verify(page, 7) != Broken || !bytes.Equal(page, before) {
			t.Fatal("several wrong bits were taken for one")
		}
	}
}
