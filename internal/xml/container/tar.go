package container

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
)

func tarEntries(stream io.Reader, g *growth) listing {
	return func(yield func(entry, error) bool) {
		for r := tar.NewReader(stream); ; {
			header, err := r.Next()
			if err == io.EOF {
				// Tar files that were joined go on after the first one's end, and a compression's checksum comes last.
				if r, err = nextTar(stream); r != nil {
					continue
				} else if err == nil {
					return
				}
			}
			if header == nil {
				yield(entry{}, explainTar(err))
				return
			}
			if header.Typeflag != tar.TypeReg && header.Typeflag != tar.TypeGNUSparse {
				continue
			}
			var content io.Reader = explained{r, explainTar}
			if isSparse(header) {
				content = g.reader(content)
			}
			e := entry{name: memberName(header.Name), open: opened(content)}
			if e.Modified, e.Size = header.ModTime, header.Size; !yield(e, nil) {
				return
			}
		}
	}
}

// nextTar reads on to the next header, and returns nil if the stream ends first.
func nextTar(stream io.Reader) (*tar.Reader, error) {
	for block := make([]byte, 512); ; {
		if _, err := io.ReadFull(stream, block); err == io.EOF || err == io.ErrUnexpectedEOF {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		if isTarHeader(block) {
			return tar.NewReader(io.MultiReader(bytes.NewReader(block), stream)), nil
		}
	}
}

// isSparse reports whether a member has holes, which take no room in the tar file.
func isSparse(header *tar.Header) bool {
	return header.Typeflag == tar.TypeGNUSparse || header.PAXRecords["GNU.sparse.major"]+header.PAXRecords["GNU.sparse.size"] != ""
}

func explainTar(err error) error {
	switch {
	case err == io.ErrUnexpectedEOF:
		return errors.New("the tar file is cut short")
	case errors.Is(err, tar.ErrHeader) || errors.Is(err, tar.ErrFieldTooLong):
		return fmt.Errorf("the tar file is damaged: %w", err)
	}
	return err
}
