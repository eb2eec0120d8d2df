// Package container finds the XML documents inside zip, tar and mail files, and inside the
// containers that those hold.
//
// A file's bytes come in, and its members go out one at a time, each as a stream. No member
// is written to disk under its own name. Start with Walk.
package container

import (
	"bytes"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"xmledge/internal/xml/xmlfiles"
)

// A Kind is a format of container. The zero value is none.
type Kind int

// The kinds. Each may also be compressed as a whole.
const (
	Zip Kind = iota + 1
	Tar
	Mail
	Mailbox
	// LockedOffice is an Office file with a password, which is then no zip file.
	LockedOffice
)

// KindOf tells a container by its first bytes. Its name only settles doubts.
func KindOf(name string, head xmlfiles.Head) Kind {
	begins := func(magic string) bool { return bytes.HasPrefix(head.Bytes, []byte(magic)) }
	name, _ = xmlfiles.CutCompression(name)
	extension := strings.ToLower(filepath.Ext(name))
	switch {
	case begins("PK\x03\x04") || begins("PK\x05\x06"): // A member, or the end of an empty file.
		return Zip
	case isTarHeader(head.Bytes), head.Damaged && slices.Contains([]string{".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst"}, extension):
		return Tar
	case begins("\xd0\xcf\x11\xe0") && slices.Contains([]string{".docx", ".docm", ".xlsx", ".xlsm", ".pptx", ".pptm"}, extension):
		return LockedOffice
	case !isMailHeader(head.Bytes, extension == ".eml" || extension == ".mbox"):
		return 0
	case begins(mailboxMark) && extension != ".eml":
		return Mailbox
	}
	return Mail
}

// isTarHeader tests the checksum, since the oldest tar files have no magic.
func isTarHeader(head []byte) bool {
	const size, from, to = 512, 148, 156
	if len(head) < size {
		return false
	}
	want, err := strconv.ParseUint(strings.Trim(string(head[from:to]), " \x00"), 8, 32)
	if err != nil {
		return false
	}
	sum := uint64(to-from) * ' '
	for _, c := range slices.Concat(head[:from], head[to:size]) {
		sum += uint64(c)
	}
	return sum == want
}

// isMailHeader looks for a field that only mail has. Under a mail's name, any field will do.
func isMailHeader(head []byte, namedAsMail bool) bool {
	for line := range bytes.Lines(withoutMailboxMark(head)) {
		if line[0] == ' ' || line[0] == '\t' {
			continue
		}
		field, _, found := bytes.Cut(line, []byte(":"))
		if !found || bytes.ContainsFunc(field, func(r rune) bool { return r <= ' ' || r > '~' || r == '<' }) {
			return false
		}
		switch strings.ToLower(string(field)) {
		case "received", "return-path", "delivered-to", "mime-version", "message-id", "dkim-signature", "arc-seal":
			return true
		}
		if namedAsMail {
			return true
		}
	}
	return false
}

func withoutMailboxMark(head []byte) []byte {
	if bytes.HasPrefix(head, []byte(mailboxMark)) {
		_, head, _ = bytes.Cut(head, []byte("\n"))
	}
	return head
}
