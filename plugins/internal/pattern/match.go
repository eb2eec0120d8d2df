package pattern

import "strings"

// Span is a range of the subject. End is negative for a position capture.
type Span struct{ Start, End int }

// Matcher finds a pattern in one subject.
type Matcher struct {
	// Whole and Captures describe the last match.
	Whole    Span
	Captures []Span

	pattern *Pattern
	subject string
	poll    func()
}

const failed = -1

// Matcher returns a matcher that calls poll at least once for each pass over the
// subject. To stop the matcher, poll panics.
func (p *Pattern) Matcher(subject string, poll func()) *Matcher {
	return &Matcher{Captures: make([]Span, p.captures), pattern: p, subject: subject, poll: poll}
}

// Find looks for the first match that starts at or after from.
func (m *Matcher) Find(from int) bool {
	for start := from; start <= len(m.subject); start++ {
		if end := m.match(m.pattern.steps, start); end != failed {
			m.Whole = Span{start, end}
			return true
		}
		if m.pattern.anchored {
			break
		}
	}
	return false
}

// Next returns where to look for the match after the last one.
func (m *Matcher) Next() int { return max(m.Whole.End, m.Whole.Start+1) }

// match returns where the steps end if they start at a place.
func (m *Matcher) match(steps []step, at int) int {
	m.poll()
	for i := 0; i < len(steps) && at != failed; i++ {
		switch s := &steps[i]; s.kind {
		case optional:
			return m.longest(s, steps[i+1:], at, at+1)
		case longest:
			return m.longest(s, steps[i+1:], at, len(m.subject))
		case shortest:
			return m.shortest(s, steps[i+1:], at)
		default:
			at = m.advance(s, at)
		}
	}
	return at
}

func (m *Matcher) holds(s *step, at int) bool {
	return at < len(m.subject) && s.set.has(m.subject[at])
}

func (m *Matcher) longest(s *step, rest []step, from, limit int) int {
	at := from
	for at < limit && m.holds(s, at) {
		at++
	}
	for ; at >= from; at-- {
		if end := m.match(rest, at); end != failed {
			return end
		}
	}
	return failed
}

func (m *Matcher) shortest(s *step, rest []step, at int) int {
	for ; ; at++ {
		if end := m.match(rest, at); end != failed || !m.holds(s, at) {
			return end
		}
	}
}

// advance takes a step that leaves no choice.
func (m *Matcher) advance(s *step, at int) int {
	switch s.kind {
	case once:
		return when(m.holds(s, at), at+1)
	case open, position:
		m.Captures[s.capture] = Span{at, -1}
	case shut:
		m.Captures[s.capture].End = at
	case repeated:
		return m.repeat(m.Captures[s.capture], at)
	case balanced:
		return m.balance(s, at)
	case frontier:
		return when(!s.set.has(m.byteAt(at-1)) && s.set.has(m.byteAt(at)), at)
	case atEnd:
		return when(at == len(m.subject), at)
	}
	return at
}

func when(matched bool, at int) int {
	if matched {
		return at
	}
	return failed
}

func (m *Matcher) byteAt(at int) byte {
	if at < 0 || at >= len(m.subject) {
		return 0
	}
	return m.subject[at]
}

func (m *Matcher) repeat(capture Span, at int) int {
	m.poll()
	same := capture.End >= 0 && strings.HasPrefix(m.subject[at:], m.subject[capture.Start:capture.End])
	return when(same, at+capture.End-capture.Start)
}

func (m *Matcher) balance(s *step, at int) int {
	if at >= len(m.subject) || m.subject[at] != s.left {
		return failed
	}
	for depth := 1; at+1 < len(m.subject); {
		at++
		switch m.subject[at] {
		case s.right:
			if depth--; depth == 0 {
				return at + 1
			}
		case s.left:
			depth++
		}
	}
	return failed
}
