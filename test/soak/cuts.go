package soak

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"xmledge/internal/engine"
	"xmledge/internal/ingest/edit"
	"xmledge/langs"
)

// ErrNoTracing reports a system on which power cuts cannot be simulated.
var ErrNoTracing = errors.New("recording a program's writes needs ptrace, on 64-bit Linux 5.3 or later")

// A stage is the site once a step has been acknowledged.
type stage struct {
	step
	start, end int // the events of its command
	answers    portrait
	// versions are the edited file's contents, back through what undo would restore. The last is the present one.
	versions []string
}

func (g stage) edited() string { return g.versions[len(g.versions)-1] }

// A moment is a place in the recording, during a stage or just at its end.
type moment struct{ stage, events int }

// Cuts stops the site's work at some moment in each trial. It begins with the moments just after each
// acknowledgement, and with enough trials comes to every prefix of the system calls, under every fate.
func Cuts(ctx context.Context, o Options) (Tally, error) {
	s, err := newSite(o)
	if err != nil {
		return nil, err
	}
	r := newRecorder(s.root)
	stages, err := s.record(ctx, r)
	if err != nil {
		return nil, err
	}
	moments, tally := momentsOf(stages, rand.New(rand.NewPCG(o.Seed, 0))), Tally{}
	for trial := range o.Trials {
		round, place := trial/len(moments), trial%len(moments)
		at, f := moments[place], (allDropped+fate(round+max(place-len(stages), 0)))%fates
		err := replay(r.events[:at.events], f, rand.New(rand.NewPCG(o.Seed, uint64(trial)))).install(0, s.root)
		if err == nil {
			err = s.judgeCut(ctx, stages, at)
		}
		if g := stages[at.stage]; err != nil {
			return tally, fmt.Errorf("trial %d, %v, after %d of the %d calls of step %d, %s: %w", trial, f, at.events-g.start, g.end-g.start, at.stage+1, g.command, err)
		}
		tally[f.String()]++
	}
	tally["(moments in the recording)"] = len(moments)
	return tally, nil
}

func momentsOf(stages []stage, random *rand.Rand) []moment {
	var ends, others []moment
	for i, g := range stages {
		ends = append(ends, moment{i, g.end})
		for events := g.start; events < g.end; events++ {
			others = append(others, moment{i, events})
		}
	}
	random.Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
	return append(ends, others...)
}

func (s site) record(ctx context.Context, r *recorder) (stages []stage, err error) {
	versions := []string{crew}
	for _, step := range s.steps() {
		g := stage{step: step}
		run := func() error {
			if err := cmp.Or(s.change(step.files), r.noteOthers()); err != nil {
				return err
			}
			g.start = len(r.events)
			err := r.run(s.command(step.command))
			g.end = len(r.events)
			return err
		}
		if step.pinned {
			err = s.whileReading(ctx, run)
		} else {
			err = run()
		}
		if err == nil {
			g.answers, err = s.answers(ctx)
		}
		if err != nil {
			return nil, err
		}
		if step.command[0] == "edit" && step.command[1] == "undo" {
			versions = versions[:len(versions)-1]
		} else if step.command[0] == "edit" {
			versions = append(slices.Clone(versions), s.read(editedFile))
		}
		g.versions = versions
		stages = append(stages, g)
	}
	return stages, nil
}

func (s site) whileReading(ctx context.Context, work func() error) error {
	return s.inspect(ctx, storeFile, func(e *engine.Engine) error {
		return e.Read(func(*langs.Env) error { return work() })
	})
}

// read returns nothing for a file that cannot be read.
func (s site) read(name string) string {
	content, _ := os.ReadFile(s.path(name))
	return string(content)
}

func (s site) judgeCut(ctx context.Context, stages []stage, at moment) error {
	// The step either has or has not taken effect. The edited file says which, or else indexing will see that it has.
	reached, acknowledged := stages[at.stage], stages[:at.stage]
	if at.events == reached.end {
		acknowledged = stages[:at.stage+1]
	}
	if file := s.read(editedFile); file != reached.edited() {
		if reached = acknowledged[len(acknowledged)-1]; file != reached.edited() {
			return fmt.Errorf("the edited file holds %q", file)
		}
	}
	if _, err := os.Stat(s.path(backupFile)); err == nil || len(acknowledged) == len(stages) {
		err := s.inspect(ctx, backupFile, func(e *engine.Engine) error { return s.expectAnswers(ctx, e, reached.answers) })
		if err != nil {
			return fmt.Errorf("the backup: %w", err)
		}
	}
	return s.inspect(ctx, storeFile, func(e *engine.Engine) error {
		if _, err := os.Stat(s.path(storeFile)); err == nil || len(acknowledged) > 0 {
			if err := cmp.Or(expectSound(ctx, e), s.expectKept(e, acknowledged, stages[at.stage])); err != nil {
				return err
			}
		}
		if err := cmp.Or(s.catchUp(ctx, e), s.expectAnswers(ctx, e, reached.answers)); err != nil {
			return fmt.Errorf("after indexing: %w", err)
		}
		return s.expectUndo(ctx, e, reached.versions)
	})
}

// expectKept looks, before anything is read again, for each acknowledged edit, version and archived document.
func (s site) expectKept(e *engine.Engine, acknowledged []stage, current stage) error {
	if len(acknowledged) == 0 {
		return nil
	}
	promised := acknowledged[len(acknowledged)-1].answers
	if got, err := s.versions(e); err != nil || got+"\n" != promised[keptVersions] && got+"\n" != current.answers[keptVersions] {
		return fmt.Errorf("%s have %d bytes (%v)", keptVersions, len(got), err)
	}
	for _, name := range documents {
		got, err := s.get(e, name)
		if got += "\n"; err != nil || (name == editedFile || strings.HasPrefix(name, "archive/")) && got != promised[name] && got != current.answers[name] {
			return fmt.Errorf("the store has %.100q for %s (%v)", got, name, err)
		}
	}
	return nil
}

func (s site) expectUndo(ctx context.Context, e *engine.Engine, versions []string) error {
	if len(versions) < 2 {
		return nil
	}
	_, err := e.Documents.Edit(ctx, edit.Request{File: s.path(editedFile), Action: edit.Undo})
	if err != nil || s.read(editedFile) != versions[len(versions)-2] {
		return fmt.Errorf("the last edit could not be undone (%v)", err)
	}
	return nil
}
