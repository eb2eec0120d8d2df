package xmlfiles

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

func packed(t *testing.T, text string, open func(io.Writer) (io.WriteCloser, error)) string {
	var file strings.Builder
	w, err := open(&file)
	if err == nil {
		_, err = io.WriteString(w, text)
		err = errors.Join(err, w.Close())
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.String()
}

const sample = "<n>1</n>"

func samples(t *testing.T) map[Compression]string {
	return map[Compression]string{
		Gzip: packed(t, sample, func(w io.Writer) (io.WriteCloser, error) { return gzip.NewWriter(w), nil }),
		XZ:   packed(t, sample, func(w io.Writer) (io.WriteCloser, error) { return xz.NewWriter(w) }),
		Zstd: packed(t, sample, func(w io.Writer) (io.WriteCloser, error) { return zstd.NewWriter(w) }),
		// Go has no writer for this one.
		Bzip2: "BZh91AY\x26SY\x88\xc9\x17\x18\x00\x00\x01\x99\x00\x00\x00\xa0\x05\x00\x01\x20\x00\x30\xcd\x00\xc3\x45\x09\x91\xb8\xbb\x92\x29\xc2\x84\x84\x46\x48\xb8\xc0",
	}
}

func unpack(file string, maxDictionary int64) (*Decompressor, string, error) {
	d := Decompress(CompressionOf([]byte(file)), bufio.NewReader(strings.NewReader(file)), maxDictionary)
	text, err := io.ReadAll(d)
	return d, string(text), err
}

func TestEveryStreamIsRead(t *testing.T) {
	for want, file := range samples(t) {
		_, text, err := unpack(file+file+file, 8<<20)
		if got := CompressionOf([]byte(file)); got != want || text != sample+sample+sample || err != nil {
			t.Errorf("%s: got %s, %q, %v", want, got, text, err)
		}
	}
}

func TestAFileCutAnywhereFails(t *testing.T) {
	for compression, file := range samples(t) {
		for n := 1; n < len(file); n++ {
			if _, text, err := unpack(file+file[:n], 8<<20); !errors.Is(err, ErrCutShort) {
				t.Errorf("%s, cut %d bytes into its second stream: got %q, %v", compression, n, text, err)
			}
		}
	}
}

func TestPaddingAfterGzip(t *testing.T) {
	file := samples(t)[Gzip]
	if d, text, err := unpack(file+"\r\n\x00\x00"+file+"\n\x00", 0); text != sample+sample || err != nil || d.Gzip.Padding != 3 {
		t.Errorf("got %q, %v, and %d bytes of padding", text, err, d.Gzip.Padding)
	}
	if _, _, err := unpack(file+"\n"+file[1:], 0); err == nil {
		t.Error("a stream with a damaged start was taken for padding")
	}
}

func TestDictionariesAreCapped(t *testing.T) {
	const zstdAsking512MB = "\x28\xb5\x2f\xfd\x00\x98\x01\x00\x00"
	for _, file := range []string{samples(t)[XZ], zstdAsking512MB} {
		if _, _, err := unpack(file, 1<<20); err == nil || !strings.Contains(err.Error(), "limits.dictionary") {
			t.Errorf("%q: got %v", file, err)
		}
	}
}
