package container

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/mail"
	"path"
	"strings"

	"github.com/emersion/go-message"
	"golang.org/x/text/encoding/htmlindex"
)

// maxPartDepth bounds the parts of a mail that lie inside one another. Real mail has three or four.
const maxPartDepth = 50

var errStop = errors.New("no more entries are wanted")

// mailEntries lists the parts of a mail that are not made of further parts.
func mailEntries(stream *bufio.Reader) listing {
	return func(yield func(entry, error) bool) {
		if atMailboxMark(stream) {
			_, _ = stream.ReadSlice('\n') // Reading the header will meet any error too.
		}
		whole, err := message.Read(stream)
		if whole == nil {
			yield(entry{}, explainMail(err))
			return
		}
		sent, _ := mail.ParseDate(whole.Header.Get("Date"))
		number := 0
		// The library converts no charset here, so a text part keeps its bytes.
		err = whole.Walk(func(place []int, part *message.Entity, partErr error) error {
			if len(place) > maxPartDepth {
				return fmt.Errorf("its parts nest more than %d deep", maxPartDepth)
			}
			if mediaType, _, _ := part.Header.ContentType(); strings.HasPrefix(mediaType, "multipart/") {
				return nil
			}
			number++
			e := partEntry(part, number)
			if e.Modified = sent; message.IsUnknownEncoding(partErr) {
				e.open = func() (io.ReadCloser, error) { return nil, explainMail(partErr) }
			}
			if !yield(e, nil) {
				return errStop
			}
			return nil
		})
		if err != nil && err != errStop {
			yield(entry{}, explainMail(err))
		}
	}
}

// partEntry names a part after its file, or else after its number.
func partEntry(part *message.Entity, number int) entry {
	mediaType, parameters, _ := part.Header.ContentType()
	_, disposition, _ := part.Header.ContentDisposition()
	e := entry{open: opened(explained{part.Body, explainMail})}
	e.isXML = strings.HasSuffix(mediaType, "/xml") || strings.HasSuffix(mediaType, "+xml")
	e.name, e.Charset = fmt.Sprint("part-", number), parameters["charset"]
	if given := cmp.Or(disposition["filename"], parameters["name"]); given != "" {
		e.name = path.Base(memberName(decodeWords(given)))
	} else if e.isXML {
		e.name += ".xml"
	} else if mediaType == "message/rfc822" {
		e.name += ".eml"
	}
	return e
}

// decodeWords reads the encoded words, such as =?EUC-KR?B?...?=, that mail programs put into names.
func decodeWords(text string) string {
	decoder := mime.WordDecoder{CharsetReader: func(charset string, input io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(charset)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(input), nil
	}}
	if decoded, err := decoder.DecodeHeader(text); err == nil {
		return decoded
	}
	return text
}

func explainMail(err error) error { return fmt.Errorf("the mail is damaged or cut short: %w", err) }

// mailboxMark begins the line before each mail of an mbox file.
const mailboxMark = "From "

func atMailboxMark(stream *bufio.Reader) bool {
	next, _ := stream.Peek(len(mailboxMark))
	return string(next) == mailboxMark
}

// mailboxEntries lists the mails of an mbox file as 1.eml, 2.eml and so on.
func mailboxEntries(stream *bufio.Reader) listing {
	return func(yield func(entry, error) bool) {
		for number := 1; atMailboxMark(stream); number++ {
			one := &boxedMail{stream: stream}
			if !yield(entry{name: fmt.Sprint(number, ".eml"), open: opened(one)}, nil) {
				return
			}
			if _, err := io.Copy(io.Discard, one); err != nil {
				yield(entry{}, err)
				return
			}
		}
	}
}

// A boxedMail reads an mbox file up to the next mark that follows an empty line.
type boxedMail struct {
	stream *bufio.Reader
	unread []byte // of the last line, or piece of a long one
	err    error
	// inLine says that the last piece did not end its line, and afterEmpty that it was an empty line.
	inLine, afterEmpty bool
}

func (m *boxedMail) Read(p []byte) (n int, err error) {
	for n < len(p) && (len(m.unread) > 0 || m.next()) {
		copied := copy(p[n:], m.unread)
		n, m.unread = n+copied, m.unread[copied:]
	}
	if n > 0 {
		return n, nil
	}
	return 0, m.err
}

func (m *boxedMail) next() bool {
	if m.err == nil && m.afterEmpty && atMailboxMark(m.stream) {
		m.err = io.EOF
	}
	if m.err != nil {
		return false
	}
	m.unread, m.err = m.stream.ReadSlice('\n')
	m.afterEmpty = !m.inLine && len(bytes.TrimRight(m.unread, "\r\n")) == 0
	if m.inLine = m.err == bufio.ErrBufferFull; m.inLine {
		m.err = nil
	}
	return true
}
