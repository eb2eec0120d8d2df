package regex

import (
	"context"
	"encoding/binary"
	"math"
	"regexp/syntax"
	"slices"
	"strconv"
)

// An automaton tells whether a pattern matches, by one look-up for each character.
// Go's engine follows every alternative anew each time; this remembers where they led.
type automaton struct {
	program  *syntax.Prog
	anchored bool // a match can begin only at the start
	states   map[string]*state
	start    *state
	room     int // for more states and pages, in bytes

	// Characters that pass the same instructions share a class. Classes count from 1.
	pages   [][]uint8 // the class of each character, or 0
	classes map[string]uint8
}

// A state is the instructions that wait for the next character.
type state struct {
	waiting  []uint32
	previous rune     // all that ^ needs to know: -1 at the start, a line feed, or any other character
	next     []*state // by class
	atEnd    *state
}

// The states in which the answer is certain.
var accepted, rejected = new(state), new(state)

const (
	automatonBytes = 256 << 10
	stateBytes     = 400
	pageSize       = 256
)

// newAutomaton takes a pattern that Go's engine has compiled.
func newAutomaton(pattern string) *automaton {
	parsed, _ := syntax.Parse(pattern, syntax.Perl)
	program, _ := syntax.Compile(parsed.Simplify())
	return &automaton{
		program: program, anchored: program.StartCond()&syntax.EmptyBeginText != 0,
		states: map[string]*state{}, start: &state{previous: -1}, room: automatonBytes, classes: map[string]uint8{},
	}
}

// matches reports whether the pattern matches anywhere in input, unless there is no room to find out,
// or ctx ends while it learns.
func (a *automaton) matches(ctx context.Context, input string) (found, known bool) {
	s := a.start
	for _, r := range input {
		var next *state
		if page := int(r / pageSize); page < len(a.pages) && a.pages[page] != nil {
			if class := int(a.pages[page][r%pageSize]); class < len(s.next) {
				next = s.next[class]
			}
		}
		if next == nil {
			if a.room <= 0 || len(a.classes) == math.MaxUint8 || ctx.Err() != nil {
				return false, false
			}
			next = a.learn(s, r)
		}
		if s = next; s == accepted || s == rejected {
			return s == accepted, true
		}
	}
	if s.atEnd == nil {
		s.atEnd = a.move(s, -1)
	}
	return s.atEnd == accepted, true
}

func (a *automaton) learn(s *state, r rune) *state {
	class := int(a.classOf(r))
	if s.next = append(s.next, make([]*state, max(class+1-len(s.next), 0))...); s.next[class] == nil {
		s.next[class] = a.move(s, r)
	}
	return s.next[class]
}

func (a *automaton) classOf(r rune) uint8 {
	page := int(r / pageSize)
	if a.pages = append(a.pages, make([][]uint8, max(page+1-len(a.pages), 0))...); a.pages[page] == nil {
		a.pages[page], a.room = make([]uint8, pageSize), a.room-pageSize
	}
	class := &a.pages[page][r%pageSize]
	if *class != 0 {
		return *class
	}
	passed := strconv.AppendBool(nil, r == '\n') // which ^ and $ tell apart
	for at := range a.program.Inst {
		if in := &a.program.Inst[at]; in.Op >= syntax.InstRune && in.MatchRune(r) {
			passed = binary.AppendUvarint(passed, uint64(at))
		}
	}
	if *class = a.classes[string(passed)]; *class == 0 {
		*class = uint8(len(a.classes) + 1)
		a.classes[string(passed)] = *class
	}
	return *class
}

// move returns the state after a character, or with -1 after the end of the input.
func (a *automaton) move(s *state, r rune) *state {
	context, seen := syntax.EmptyOpContext(s.previous, r), make([]bool, len(a.program.Inst))
	var waiting []uint32
	for pending := append([]uint32{uint32(a.program.Start)}, s.waiting...); len(pending) > 0; pending = pending[1:] {
		if seen[pending[0]] {
			continue
		}
		seen[pending[0]] = true
		switch in := &a.program.Inst[pending[0]]; in.Op {
		case syntax.InstMatch:
			return accepted
		case syntax.InstFail:
		case syntax.InstAlt, syntax.InstAltMatch:
			pending = append(pending, in.Out, in.Arg)
		case syntax.InstNop, syntax.InstCapture:
			pending = append(pending, in.Out)
		case syntax.InstEmptyWidth:
			if syntax.EmptyOp(in.Arg)&^context == 0 {
				pending = append(pending, in.Out)
			}
		default:
			if in.MatchRune(r) {
				waiting = append(waiting, in.Out)
			}
		}
	}
	if r < 0 || a.anchored && waiting == nil {
		return rejected
	}
	return a.stateOf(waiting, r)
}

func (a *automaton) stateOf(waiting []uint32, previous rune) *state {
	if previous != '\n' {
		previous = ' '
	}
	slices.Sort(waiting)
	waiting = slices.Compact(waiting)
	key := []byte{byte(previous)}
	for _, at := range waiting {
		key = binary.AppendUvarint(key, uint64(at))
	}
	s := a.states[string(key)]
	if s == nil {
		s = &state{waiting: waiting, previous: previous}
		a.states[string(key)], a.room = s, a.room-stateBytes-6*len(waiting)
	}
	return s
}
