// Package shell answers one query after another, typed at a prompt or read
// from a script.
//
// Lines come in from an Input, and results go out through the engine. Start with Shell.Run.
package shell

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"xmledge/internal/app/output"
	"xmledge/internal/engine"
	"xmledge/langs"
)

// Shell is one session. Its commands change its fields.
type Shell struct {
	Engine *engine.Engine
	// Request is the pattern of each query: its language, options and variables.
	Request        engine.Request
	Output         output.Options
	Stats          bool
	Stdout, Stderr io.Writer
	// Interrupts stop the query that is running. It may be nil.
	Interrupts <-chan os.Signal

	failures int
}

// Input gives the lines of a session, and then io.EOF.
type Input interface {
	ReadLine(ctx context.Context, prompt string) (string, error)
}

var (
	errQuit      = errors.New("quit")
	errAbandoned = errors.New("the line was abandoned")
)

// Run answers each entry until the input ends, and returns how many failed.
func (s *Shell) Run(ctx context.Context, input Input) (failures int, err error) {
	s.Request.Notice = s.remark
	for ctx.Err() == nil {
		entry, err := s.readEntry(ctx, input)
		if err == nil {
			err = s.attempt(ctx, entry)
		}
		if err == io.EOF || err == errQuit {
			return s.failures, nil
		} else if err != nil && err != errAbandoned {
			return s.failures, err
		}
	}
	return s.failures, ctx.Err()
}

// readEntry joins each line that ends with a backslash to the next. At a prompt it
// also reads on while a query is unfinished, until a line is empty.
func (s *Shell) readEntry(ctx context.Context, input Input) (string, error) {
	entry, prompt := "", output.Line(s.Request.Language)+"> "
	_, typed := input.(*Prompt)
	for {
		line, err := input.ReadLine(ctx, prompt)
		if err == io.EOF && entry != "" {
			return entry, nil
		}
		start, continued := strings.CutSuffix(line, `\`)
		if typed && err == nil && !continued {
			if command, ok := bareCommands[strings.TrimSpace(entry+line)]; ok {
				return command, nil
			}
			continued = strings.TrimSpace(line) != "" && s.unfinished(entry+line)
		}
		if err != nil || !continued {
			return entry + line, err
		}
		entry, prompt = entry+start+"\n", "   ...> "
	}
}

// bareCommands are what a newcomer types. As queries they would hardly ever find anything.
var bareCommands = map[string]string{"help": ":help", "quit": ":quit", "exit": ":quit"}

// unfinished reports whether an entry is a query whose first fault is that it ends.
func (s *Shell) unfinished(entry string) bool {
	if entry = strings.TrimSpace(entry); strings.ContainsAny(entry[:1], ":?") {
		return false
	}
	_, err := s.Engine.Setup().Registry.Compile(s.Request.Language, entry, s.Request.Options)
	fault, ok := errors.AsType[*langs.Error](err)
	return ok && fault.Offset >= len(entry)
}

// attempt reports an entry's failure, and returns only an error that ends the session.
func (s *Shell) attempt(session context.Context, entry string) error {
	ctx, stop := s.interruptible(session)
	defer stop()
	err := s.execute(ctx, strings.TrimSpace(entry))
	if write, ok := errors.AsType[*os.PathError](err); err == nil || err == errQuit || session.Err() != nil || ok && write.Op == "write" {
		return err
	}
	s.failures++
	s.remark(err.Error())
	return nil
}

func (s *Shell) interruptible(session context.Context) (ctx context.Context, stop func()) {
	for len(s.Interrupts) > 0 {
		<-s.Interrupts
	}
	ctx, cancel := context.WithCancelCause(session)
	go func() {
		select {
		case <-s.Interrupts:
			cancel(errors.New("interrupted"))
		case <-ctx.Done():
		}
	}()
	return ctx, func() { cancel(nil) }
}

func (s *Shell) execute(ctx context.Context, entry string) error {
	if entry == "" {
		return nil
	}
	if words, ok := strings.CutPrefix(entry, "?"); ok {
		return s.search(ctx, words)
	}
	if command, ok := strings.CutPrefix(entry, ":"); ok {
		return s.command(ctx, command)
	}
	return s.answer(ctx, s.request(entry))
}

func (s *Shell) request(text string) engine.Request {
	request := s.Request
	request.Text = text
	return request
}

func (s *Shell) answer(ctx context.Context, request engine.Request) error {
	if s.Stats {
		request.Stats = new(engine.Stats)
		defer json.NewEncoder(s.Stderr).Encode(request.Stats)
	}
	request.AtLimit = func() {
		s.remark(fmt.Sprintf("(the first %d; :limit N shows more)", request.Options.Limit))
	}
	return s.Engine.Queries.Send(ctx, request, output.To(s.Stdout, s.Output))
}

func (s *Shell) search(ctx context.Context, words string) error {
	request := s.request(words)
	request.Language = "keyword"
	return s.answer(ctx, request)
}

func (s *Shell) explain(ctx context.Context, text string) error {
	plan, err := s.Engine.Queries.Explain(ctx, s.request(text))
	if err == nil {
		_, err = fmt.Fprintln(s.Stdout, output.Lines(strings.TrimRight(plan, "\n")))
	}
	return err
}

func (s *Shell) paths(ctx context.Context, filter string) error {
	return s.Engine.Read(func(env *langs.Env) error {
		return output.Write(ctx, env, s.Stdout, s.Output, func(emit func(langs.Item) error) error {
			return engine.ListPaths(ctx, env.Snapshot, filter, emit)
		})
	})
}

func (s *Shell) remark(text string) { fmt.Fprintln(s.Stderr, output.Lines(text)) }
