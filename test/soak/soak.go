// Package soak cuts the power to a store and flips its bits, many times over, and judges what is left.
//
// The real binary does a day's work on a small site (site.go). For power cuts its system calls are
// recorded (trace_linux.go), and each trial rebuilds the files as some moment could have left them
// (disk.go). The trials themselves run in this process: see Cuts and Flips.
package soak

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"xmledge/internal/engine"
	"xmledge/internal/live/views"
	"xmledge/langs"
	"xmledge/store"
)

// Options say what to try.
type Options struct {
	Program string // the xmledge binary
	Folder  string // an empty one to work in, best in memory
	Trials  int
	Seed    uint64
}

// Tally counts what trials came to, by a phrase for each outcome.
type Tally map[string]int

// A portrait is a store's answers, by question.
type portrait map[string]string

// inspect opens a store of the site, as a command would.
func (s site) inspect(ctx context.Context, db string, use func(*engine.Engine) error) error {
	e, err := engine.Open(engine.Options{DB: s.path(db), Config: s.path(settingsFile), Embedded: true, Context: ctx})
	if err != nil {
		return err
	}
	return errors.Join(use(e), e.Close())
}

// portray asks every kind of question. It leaves out those that fail, and returns their errors.
func (s site) portray(ctx context.Context, e *engine.Engine) (portrait, error) {
	answers, failures := portrait{}, error(nil)
	ask := func(question string, answer func(emit func(langs.Item) error) error) {
		var text strings.Builder
		err := answer(func(item langs.Item) error {
			text.WriteString(item.String() + "\n")
			return nil
		})
		if err == nil {
			answers[question] = text.String()
		} else {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", question, err))
		}
	}
	for _, r := range queries {
		ask(r.Text, func(emit func(langs.Item) error) error { return e.Queries.Each(ctx, r, emit) })
	}
	for _, text := range statements {
		ask(text, func(emit func(langs.Item) error) error {
			return e.Tables.SQL(ctx, engine.SQLRequest{Text: text}, func(rows views.Rows) error { return rows.Each(emit) })
		})
	}
	ask("view show", func(emit func(langs.Item) error) error {
		return e.Views.Read(ctx, "hands", func(table *views.Table, _ *langs.Env) error { return table.Each(ctx, 0, emit) })
	})
	for _, name := range documents {
		ask(name, func(emit func(langs.Item) error) error {
			content, err := s.get(e, name)
			return errors.Join(err, emit(langs.Untyped(content)))
		})
	}
	ask(keptVersions, func(emit func(langs.Item) error) error {
		content, err := s.versions(e)
		return errors.Join(err, emit(langs.Untyped(content)))
	})
	return answers, failures
}

// keptVersions is the question that versions answers.
const keptVersions = "the versions of " + changedFile

// versions returns the bytes of them all, oldest first.
func (s site) versions(e *engine.Engine) (string, error) {
	var content strings.Builder
	log, err := e.History.Log(s.path(changedFile))
	for i := 0; i < len(log) && err == nil; i++ {
		err = e.History.Write(&content, log[i])
	}
	return content.String(), err
}

// get returns a document's bytes, or none if the store has no such document.
func (s site) get(e *engine.Engine, name string) (string, error) {
	var content strings.Builder
	err := e.Read(func(env *langs.Env) error { return env.Snapshot.WriteOriginal(&content, s.path(name)) })
	if errors.Is(err, store.ErrNoDocument) {
		err = nil
	}
	return content.String(), err
}

// agreesWith returns an error for the first answer that is not the right one.
func (p portrait) agreesWith(right portrait) error {
	for _, question := range slices.Sorted(maps.Keys(p)) {
		if p[question] != right[question] {
			return fmt.Errorf("a wrong answer to %s: got %.300q, want %.300q", question, p[question], right[question])
		}
	}
	return nil
}

// expectAnswers returns an error unless the store is sound and gives every right answer.
func (s site) expectAnswers(ctx context.Context, e *engine.Engine, right portrait) error {
	answers, err := s.portray(ctx, e)
	return errors.Join(err, answers.agreesWith(right), expectSound(ctx, e))
}

func expectSound(ctx context.Context, e *engine.Engine) error {
	var problems error
	err := e.Upkeep.Check(ctx, func(problem string) { problems = errors.Join(problems, errors.New("check: "+problem)) })
	return errors.Join(err, problems)
}
