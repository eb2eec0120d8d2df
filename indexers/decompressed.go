package indexers

import (
	"errors"
	"fmt"
	"io"

	"xmledge/internal/xml/xmlfiles"
	"xmledge/store"
)

// decompressed reads a compressed file's XML, within the limit on its growth.
type decompressed struct {
	in              *input
	unpacked        *xmlfiles.Decompressor
	strict, recover bool

	size int64
	flaw string // what was repaired or passed over at the end of the data
}

// A member is a file out of a container, whose growth counts towards the container's too.
type member interface {
	Grow(bytes int) error
}

func (d *decompressed) Read(p []byte) (int, error) {
	n, err := d.unpacked.Read(p)
	d.size += int64(n)
	if err := xmlfiles.CheckGrowth(d.in.size, d.size, d.in.options.Limits.GzipGrowth); err != nil {
		return 0, err
	}
	if m, ok := d.in.file.(member); ok {
		if err := m.Grow(n); err != nil {
			return 0, err
		}
	}
	if err != nil {
		err = d.end(err)
	}
	return n, err
}

// end returns io.EOF if the way in which the data has ended can be accepted.
func (d *decompressed) end(err error) error {
	switch gzip := d.unpacked.Gzip; {
	case err == io.EOF && gzip != nil && gzip.Padding > 0:
		if d.flaw = fmt.Sprintf("the gzip data is followed by %d bytes of padding", gzip.Padding); d.strict {
			return errors.New(d.flaw)
		}
	case errors.Is(err, xmlfiles.ErrCutShort) && d.recover:
		d.flaw = fmt.Sprintf("%v, after %d bytes of XML", err, d.size)
		return io.EOF
	case errors.Is(err, xmlfiles.ErrCutShort) && !d.strict:
		return fmt.Errorf("%w; --recover keeps its whole records", err)
	}
	return err
}

// warnings places the flaw, if there was one, at the text's last line. The receiver may be nil.
func (d *decompressed) warnings() []store.Remark {
	if d == nil || d.flaw == "" {
		return nil
	}
	return []store.Remark{{Line: d.in.scanner.Line(), Column: 1, Message: d.flaw}}
}
