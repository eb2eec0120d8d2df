package regex

import (
	"context"
	"io"
	"regexp/syntax"
	"unicode/utf8"
)

// longSearch is the most steps, each an instruction tried on a character, for which Go's engine
// is given a string. That is its fastest way, but nothing can stop it.
const longSearch = 4 << 20

// stepsOf estimates the most steps that a pattern takes on one character.
// Each thread of the engine also carries every group's place along.
func stepsOf(re *syntax.Regexp) int { return instructionsOf(re) * (1 + re.MaxCap()/64) }

func instructionsOf(re *syntax.Regexp) int {
	count := 1
	if re.Op == syntax.OpLiteral {
		count = max(len(re.Rune), 1)
	}
	for _, sub := range re.Sub {
		count += instructionsOf(sub) * max(re.Min, re.Max, 1)
	}
	return count
}

// A stoppableReader gives its text until ctx ends, and then cuts it short.
type stoppableReader struct {
	ctx  context.Context
	text string
}

func (s *stoppableReader) ReadRune() (r rune, size int, err error) {
	if s.text == "" || s.ctx.Err() != nil {
		return 0, 0, io.EOF
	}
	r, size = utf8.DecodeRuneInString(s.text)
	s.text = s.text[size:]
	return r, size, nil
}

// inBackground waits for work until ctx ends. The work must then come to an end by itself.
func inBackground[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	var err error
	ended := make(chan any, 1)
	go func() {
		defer func() { ended <- recover() }()
		result, err = work()
	}()
	select {
	case cause := <-ended:
		if cause != nil {
			panic(cause) // Here it fails one query, and not the process.
		}
		return result, err
	case <-ctx.Done():
		return none, context.Cause(ctx)
	}
}
