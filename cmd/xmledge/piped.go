package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"xmledge/internal/engine"
	"xmledge/internal/xml/xmlfiles"
)

// headBytes is how much of standard input is looked at to tell whether it is XML.
const headBytes = 256

// isPiped reports whether standard input is a pipe or a file, and not a terminal or the null device.
func (c *cli) isPiped() bool {
	file, ok := c.stdin.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&fs.ModeCharDevice == 0
}

// answerPiped answers a query that needs documents, whose user may have forgotten --in -.
// If there is a store, standard input is neither read nor waited for: it may be a script's own.
func (c *cli) answerPiped(ctx context.Context, e *engine.Engine, request engine.Request) error {
	if _, err := e.Store(); !errors.As(err, new(*engine.NoStoreError)) {
		err := c.answer(ctx, e, request)
		if looksLikeXML(peek(c.stdin.(*os.File))) {
			c.warnf("xmledge: warning: the XML on standard input was not read, and the answer is from the store; add --in - to ask that XML")
		}
		return err
	}
	waiting := time.AfterFunc(2*time.Second, func() { c.warnf("xmledge: there is no store, so XML is awaited on standard input") })
	input := bufio.NewReader(c.input(ctx))
	head, _ := input.Peek(headBytes) // What there is will do, and a fault comes again when the rest is read.
	if waiting.Stop(); !looksLikeXML(head) {
		return c.answer(ctx, e, request)
	}
	if err := e.Close(); err != nil {
		return err
	}
	c.stdin, c.flags.in = input, []string{"-"}
	e, err := c.openToRead(ctx)
	if err != nil {
		return err
	}
	return c.answer(ctx, e, request)
}

// looksLikeXML allows a byte order mark, space, and the zero bytes of UTF-16 and UTF-32 before the first tag.
func looksLikeXML(head []byte) bool {
	rest := bytes.TrimLeftFunc(head, func(r rune) bool { return strings.ContainsRune("\x00 \t\r\n\uFEFF\uFFFD", r) })
	return bytes.HasPrefix(rest, []byte("<")) || xmlfiles.CompressionOf(head) != ""
}

// peek returns the bytes that are next in a file or waiting in a pipe, and leaves them there.
func peek(file *os.File) []byte {
	head := make([]byte, headBytes)
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return head[:peekPipe(file, head)]
	}
	offset, _ := file.Seek(0, io.SeekCurrent) // A file that cannot be read has nothing to warn of.
	n, _ := file.ReadAt(head, offset)
	return head[:n]
}
