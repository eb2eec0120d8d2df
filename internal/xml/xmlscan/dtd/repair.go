package dtd

import (
	"bytes"
	"cmp"
	"errors"

	"xmledge/internal/xml/xmlscan/lex"
)

// maxBroken bounds the malformed declarations of a subset, each of which may cost a pass over it.
const maxBroken = 200

// mend records a flaw with one reading, and refuses any other.
func (p *parser) mend(flaw lex.Flaw) error {
	if p.Strict || flaw.Doubtful {
		return errors.New(flaw.Refusal())
	}
	if len(p.DTD.Repairs) < maxWarnings {
		here := p.faultHere(flaw.Cause)
		flaw.Cause = here.Cause
		p.DTD.Repairs = append(p.DTD.Repairs, Repair{flaw, here.Offset})
	}
	return nil
}

// internalSubset reads the declarations up to the DOCTYPE's last ]. A malformed one
// is left, and the others take effect.
func (p *parser) internalSubset() {
	end := bytes.LastIndexByte(p.text, ']')
	if p.Strict || end < p.pos {
		p.declarations()
		return
	}
	doctype, broken := p.text, 0
	p.text = doctype[:end]
	for p.blank(); p.pos < len(p.text); p.blank() {
		before := p.input
		fault := attempt(p.someDeclaration)
		if fault == nil {
			continue
		}
		if broken++; fault.Limit || fault.external || broken > maxBroken {
			panic(abort{fault})
		}
		p.input, p.outer, p.open, p.floor, p.depth = before, nil, nil, 0, 0
		p.leave(fault)
	}
	p.text = doctype
}

func (p *parser) someDeclaration() {
	if !p.declaration() {
		p.unexpected("a declaration")
	}
}

// leave steps from the start of a malformed declaration to the next one.
func (p *parser) leave(fault *Error) {
	if next := bytes.Index(p.rest()[1:], []byte("<!")); next >= 0 {
		p.pos += 1 + next
	} else {
		p.pos = len(p.text)
	}
	p.DTD.Unread = cmp.Or(p.DTD.Unread, "a declaration of the DTD is malformed")
	if len(p.DTD.Repairs) < maxWarnings {
		flaw := lex.Flaw{Cause: "the DTD is malformed: " + fault.Cause, Reading: "read on from the next declaration"}
		p.DTD.Repairs = append(p.DTD.Repairs, Repair{flaw, fault.Offset})
	}
}
