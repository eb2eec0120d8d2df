package cut

import (
	"bytes"

	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlscan/lex"
)

// splitter shares the reading of one large document among the cores.
//
// Inside a large element it looks ahead for stretches of about a block that seem to be whole
// children, and has each cut on a goroutine of its own. When the scan comes to a stretch that did
// turn out so, it adopts the block and passes over the text; any other it reads itself. The nodes
// are those of a plain scan. The boundaries are not, so it is no use where blocks are to be reused.
type splitter struct {
	due   int64      // the offset from which to look again, or never
	queue []*stretch // in order, with no text between them
	idle  []*stretch
	// misses counts the guesses that have come to nothing since the last that held.
	misses int
	// exhausted says that no further stretch can follow those in the queue.
	exhausted bool
	// judged is the offset of the last element whose size was looked ahead for, and large the verdict.
	judged int64
	large  bool
}

const (
	// maxStretch bounds a stretch, and maxAhead all of them together.
	maxStretch = 2 * tree.MaxPassage
	maxAhead   = 4 * maxStretch
	// stretchesPerCore keeps each core busy while the scan reads, or waits for the first stretch.
	stretchesPerCore = 4
)

// split is called after each token that reaches the splitter's due.
func (c *Cutter) split() error {
	s, t := &c.splitter, &c.tape
	for c.scanner.InContent() && c.inLargeElement() {
		if len(s.queue) > 0 && s.queue[0].start != t.offset() {
			s.discard()
		}
		if c.launch(); len(s.queue) == 0 {
			s.due, s.misses = t.offset()+int64(c.sizes.usual)<<min(s.misses, 5), s.misses+1
			return nil
		}
		first := s.queue[0]
		<-first.done
		adopted, err := c.adopt(first)
		s.queue, s.idle = s.queue[1:], append(s.idle, first)
		if !adopted || err != nil {
			first.fork, s.due = nil, first.end
			return err
		}
		s.misses = 0
	}
	return nil
}

// inLargeElement reports whether the innermost element is too large to be a passage, so that a block may begin among its children.
func (c *Cutter) inLargeElement() bool {
	s, start := &c.splitter, c.scanner.Innermost()
	soFar := c.tape.offset() - start
	switch {
	case soFar < int64(c.sizes.usual) || soFar > tree.MaxPassage:
		return soFar > tree.MaxPassage
	case s.judged != start:
		s.judged, s.large = start, c.carver.sink.SpareCores() > 0 && c.scanner.StaysOpen(tree.MaxPassage)
	}
	return s.large
}

// launch fills the queue with the stretches that follow the scan.
func (c *Cutter) launch() {
	s, offset := &c.splitter, c.tape.offset()
	spare := c.carver.sink.SpareCores()
	s.exhausted = s.exhausted && len(s.queue) > 0
	for spare > 0 && !s.exhausted && len(s.queue) < stretchesPerCore*(spare+1) {
		from := 0
		if len(s.queue) > 0 {
			from = int(s.queue[len(s.queue)-1].end - offset)
		}
		text := c.nextStretch(from)
		if s.exhausted = text == nil; s.exhausted {
			return
		}
		if len(s.idle) == 0 {
			s.idle = append(s.idle, &stretch{done: make(chan struct{}, 1)})
		}
		next := s.idle[len(s.idle)-1]
		if next.prepare(c, offset+int64(from), text) != nil {
			return
		}
		s.queue, s.idle = append(s.queue, next), s.idle[:len(s.idle)-1]
		go next.cut()
	}
}

// nextStretch returns the stretch that begins so many bytes ahead of the scan, or nil.
func (c *Cutter) nextStretch(from int) []byte {
	for _, reach := range [...]int{int(c.sizes.most), maxStretch} {
		if from+reach > maxAhead {
			break
		}
		text := c.scanner.Peek(from + reach)[from:]
		if end := stretchEnd(text, int(c.sizes.usual)); end > 0 {
			return text[:end]
		}
	}
	return nil
}

// stretchEnd guesses where a run of siblings ends that is at least so long, or returns 0. It takes
// a start tag with the first one's name and indentation for another sibling, and ends before both.
// So a node follows each stretch, which the block after it needs in order to hold any end tags.
func stretchEnd(text []byte, least int) int {
	opening := firstOpening(text)
	for from := least; opening != nil && from < len(text); {
		at := bytes.Index(text[from:], opening)
		if at < 0 {
			break
		}
		at, from = from+at, from+at+len(opening)
		end := bytes.LastIndexByte(text[:at], '>') + 1
		if end > 0 && from < len(text) && lex.NameLen(text[from-1:from+1]) < 2 {
			return end
		}
	}
	return 0
}

// firstOpening returns the indentation, < and name of the first start tag, or nil if an end tag comes first.
func firstOpening(text []byte) []byte {
	for from := 0; ; {
		at := from + bytes.IndexByte(text[from:], '<')
		if at < from || bytes.HasPrefix(text[at:], []byte("</")) {
			return nil
		}
		if from = at + 1; lex.NameLen(text[from:]) > 0 {
			indented := len(bytes.TrimRight(text[:at], " \t"))
			if indented > 0 && text[indented-1] == '\n' {
				indented--
			}
			return text[indented : from+lex.NameLen(text[from:])]
		}
	}
}

// discard waits for the stretches in the queue, and drops them.
func (s *splitter) discard() {
	for _, dropped := range s.queue {
		<-dropped.done
		dropped.fork, s.idle = nil, append(s.idle, dropped)
	}
	s.queue = nil
}
