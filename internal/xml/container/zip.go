package container

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/zip"
	"golang.org/x/text/encoding/charmap"

	"xmledge/internal/xml/xmlfiles"
)

var errPassword = errors.New("it is protected by a password")

func readDirectory(file *io.SectionReader, limits Limits) ([]*zip.File, error) {
	r, err := zip.NewReader(&directoryGuard{SectionReader: file, limit: limits.Members, counted: file.Size()}, file.Size())
	if errors.As(err, new(tooManyMembers)) {
		return nil, err
	} else if r == nil {
		return nil, fmt.Errorf("the zip file is damaged or cut short, so its list of members cannot be read: %w", err)
	}
	for method, compression := range map[uint16]xmlfiles.Compression{12: xmlfiles.Bzip2, 93: xmlfiles.Zstd, 95: xmlfiles.XZ} {
		r.RegisterDecompressor(method, func(packed io.Reader) io.ReadCloser {
			return io.NopCloser(xmlfiles.Decompress(compression, bufio.NewReader(packed), limits.Dictionary))
		})
	}
	if isLockedOpenDocument(r.File) {
		return nil, errPassword
	}
	return r.File, nil
}

// A directoryGuard counts the entries of a zip file's directory as the library begins to read
// it. The library would hold all of them in memory first, however many the file declares.
type directoryGuard struct {
	*io.SectionReader
	limit   int
	counted int64 // from this offset on
}

const (
	entryMagic = "PK\x01\x02"
	entryBytes = 46 // at least
)

func (g *directoryGuard) ReadAt(p []byte, offset int64) (int, error) {
	n, err := g.SectionReader.ReadAt(p, offset)
	if !bytes.HasPrefix(p[:n], []byte(entryMagic)) || (g.Size()-offset)/entryBytes <= int64(g.limit) || offset >= g.counted {
		return n, err
	}
	g.counted = offset
	buffer := make([]byte, 64<<10)
	for entries := 0; offset < g.Size(); offset += int64(len(buffer) - len(entryMagic) + 1) {
		read, _ := g.SectionReader.ReadAt(buffer, offset) // The library will meet any error too.
		if entries += bytes.Count(buffer[:read], []byte(entryMagic)); entries > g.limit {
			return 0, tooManyMembers(g.limit)
		}
	}
	return n, err
}

// isLockedOpenDocument reads the manifest, since such a file's members are not marked as encrypted.
func isLockedOpenDocument(directory []*zip.File) bool {
	if len(directory) == 0 || directory[0].Name != "mimetype" {
		return false
	}
	for _, file := range directory {
		if file.Name != "META-INF/manifest.xml" {
			continue
		}
		if manifest, err := file.Open(); err == nil {
			defer manifest.Close()
			text, _ := io.ReadAll(io.LimitReader(manifest, 1<<20))
			return bytes.Contains(text, []byte(":encryption-data"))
		}
	}
	return false
}

func zipEntries(directory []*zip.File, g *growth) listing {
	return func(yield func(entry, error) bool) {
		for _, file := range directory {
			if !file.Mode().IsRegular() || strings.HasSuffix(file.Name, `\`) {
				continue
			}
			e := entry{name: memberName(zipName(file.Name)), open: func() (io.ReadCloser, error) { return openMember(file, g) }}
			e.Modified, e.Size, e.CRC = file.Modified, int64(file.UncompressedSize64), file.CRC32
			if !yield(e, nil) {
				return
			}
		}
	}
}

// zipName reads a name that is not UTF-8 in the code page that the format prescribes.
func zipName(raw string) string {
	if utf8.ValidString(raw) {
		return raw
	}
	name, _ := charmap.CodePage437.NewDecoder().String(raw) // Every byte has a character.
	return name
}

func openMember(file *zip.File, g *growth) (io.ReadCloser, error) {
	if file.Flags&1 != 0 {
		return nil, errPassword
	}
	// The library refuses a member as soon as it is longer than declared.
	if err := xmlfiles.CheckGrowth(int64(file.CompressedSize64), int64(file.UncompressedSize64), g.limit); err != nil {
		return nil, err
	}
	content, err := file.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, fmt.Errorf("it is packed by zip's method %d, which is not read: pack it again with deflate", file.Method)
	} else if err != nil {
		return nil, damagedMember(err)
	}
	return struct {
		io.Reader
		io.Closer
	}{g.reader(explained{content, damagedMember}), content}, nil
}

func damagedMember(err error) error {
	return fmt.Errorf("its data in the zip file is damaged: %w", err)
}
