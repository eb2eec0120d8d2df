package charset

import (
	"bytes"
	"errors"
	"fmt"

	"xmledge/internal/xml/xmlscan/lex"
)

const headSize = 4

// WantsMore reports whether Sniff needs more of a file's first bytes than head.
func WantsMore(head []byte) bool {
	return len(head) < headSize || lex.HasPrefix(head, ebcdicOpen) && len(head) < ebcdicHead && bytes.IndexByte(head, ebcdicClose) < 0
}

// Evidence is what a file's first bytes prove about its encoding.
type Evidence struct {
	Encoding string // empty if they only show that ASCII stands for itself
	Marked   bool   // by a byte order mark
}

// Sniff reads the evidence in a file's first bytes.
func Sniff(head []byte) (Evidence, error) {
	switch {
	case lex.HasPrefix(head, lex.BOM):
		return Evidence{UTF8, true}, nil
	case lex.HasPrefix(head, "\xff\xfe\x00\x00"):
		return Evidence{UTF32LE, true}, nil
	case lex.HasPrefix(head, "\x00\x00\xfe\xff"):
		return Evidence{UTF32BE, true}, nil
	case lex.HasPrefix(head, "\xff\xfe"):
		return Evidence{UTF16LE, true}, nil
	case lex.HasPrefix(head, "\xfe\xff"):
		return Evidence{UTF16BE, true}, nil
	case lex.HasPrefix(head, ebcdicOpen):
		return sniffEBCDIC(head)
	case otherFormat(head) != "":
		return Evidence{}, fmt.Errorf("this is not XML but %s", otherFormat(head))
	case len(head) < headSize:
		return Evidence{}, nil
	}
	opens := func(c byte) bool { return c == '<' || lex.IsSpace(c) }
	switch {
	case opens(head[0]) && lex.HasPrefix(head[1:], "\x00\x00\x00"):
		return Evidence{Encoding: UTF32LE}, nil
	case opens(head[3]) && lex.HasPrefix(head, "\x00\x00\x00"):
		return Evidence{Encoding: UTF32BE}, nil
	case opens(head[0]) && head[1] == 0:
		return Evidence{Encoding: UTF16LE}, nil
	case opens(head[1]) && head[0] == 0:
		return Evidence{Encoding: UTF16BE}, nil
	}
	return Evidence{}, nil
}

// otherFormat names the formats that people most often take for XML.
func otherFormat(head []byte) string {
	begins := func(magic string) bool { return lex.HasPrefix(head, magic) }
	switch {
	case begins("PK\x03\x04"):
		return "a zip archive: --unpack reads the XML files in it"
	case begins("\xfd7zX"), begins("\x28\xb5\x2f\xfd"), begins("BZh"), begins("7z\xbc\xaf"):
		return "compressed data: unpack it first"
	case begins("\x1f\x8b"):
		return "gzip data: unpack it first"
	case begins("bpli"):
		return "a binary property list: convert it with plutil"
	case begins("\x03\x00\x08\x00"):
		return "a compiled Android resource: decode it first"
	case begins("%PDF"):
		return "a PDF file"
	case begins("\x00\x00\x00\x00"):
		return "zero bytes, as a crash or an unfinished download leaves"
	}
	return ""
}

// Choose settles a file's encoding from the evidence, then the declared label, then the
// fallback label; either label may be empty. If the file is wrong about its encoding in a
// way that has one reading, flaw says how.
func (e Evidence) Choose(label, fallback string, strict bool) (name, flaw string, err error) {
	if label == "" {
		return e.unlabelled(fallback, strict)
	}
	declared, err := Canonical(label, strict)
	switch {
	case e.Encoding != "" && (declared == e.Encoding || width(declared) > 1 && width(declared) == width(e.Encoding)):
		return e.Encoding, "", nil
	case e.Encoding != "":
		name = e.Encoding
	case err != nil && fallback != "":
		return e.unlabelled(fallback, strict)
	case err != nil:
		return "", "", fmt.Errorf("%w: correct the declaration, or name the real encoding with --encoding or the folder's setting", err)
	case !keepsASCII(declared):
		if name, _, err = e.unlabelled(fallback, strict); err != nil {
			return "", "", err
		}
	default:
		return declared, "", nil
	}
	return name, fmt.Sprintf("the declared encoding is %s, but the bytes are %s", label, name), nil
}

func (e Evidence) unlabelled(fallback string, strict bool) (name, flaw string, err error) {
	switch {
	case e.Marked:
		return e.Encoding, "", nil
	case e.Encoding != "":
		return e.Encoding, fmt.Sprintf("the encoding is %s, but there is no byte order mark or declaration", e.Encoding), nil
	case fallback == "":
		return UTF8, "", nil
	}
	if name, err = Canonical(fallback, strict); !keepsASCII(name) {
		name = UTF8 // The first bytes disprove it.
	}
	return name, "", err
}

// DecodeEntity turns the bytes of an external DTD or entity into checked UTF-8 with
// normalised line ends, and says where its content begins, after any text declaration.
func DecodeEntity(content []byte, fallback string, strict, xml11 bool) (text []byte, begin int, err error) {
	evidence, err := Sniff(content)
	if err != nil {
		return nil, 0, err
	}
	if text = content; !keepsASCII(evidence.Encoding) {
		if text, err = decode(content, evidence.Encoding); err != nil {
			return nil, 0, err
		}
	}
	text = bytes.TrimPrefix(text, []byte(lex.BOM))
	label, err := textDeclaration(text, xml11)
	if err != nil {
		return nil, 0, err
	}
	name, flaw, err := evidence.Choose(label, fallback, strict)
	if err == nil && flaw != "" && strict {
		err = errors.New(flaw)
	}
	if err == nil && keepsASCII(name) && name != UTF8 {
		text, err = decode(text, name)
	}
	if err != nil {
		return nil, 0, err
	}
	if n, _ := lex.ValidPrefix(text); n < len(text) {
		return nil, 0, fmt.Errorf("line %d: %s", lex.Start().After(text[:n]).Line, lex.BadCharacter(text[n:], name).Refusal())
	}
	if lex.HasForeignLineEnds(text, xml11) {
		text = lex.AppendNormalized(nil, text, xml11)
	}
	if lex.BeginsDeclaration(text) {
		begin = bytes.Index(text, []byte("?>")) + len("?>")
	}
	return text, begin, nil
}

// textDeclaration returns the encoding label that an external entity begins with, if any.
func textDeclaration(text []byte, xml11 bool) (label string, err error) {
	if !lex.BeginsDeclaration(text) {
		return "", nil
	}
	inside, _, closed := bytes.Cut(text, []byte("?>"))
	if !closed {
		return "", errors.New("the text declaration is not closed")
	}
	d, err := lex.ParseDeclaration(string(inside))
	switch {
	case err != nil:
		return "", err
	case d.Encoding == "" || d.Standalone != "":
		return "", errors.New("a text declaration must give an encoding, and may not give standalone")
	case d.Version == "1.1" && !xml11:
		return "", errors.New("an XML 1.0 document may not use an XML 1.1 entity")
	}
	return d.Encoding, nil
}
