package soak

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"strings"

	"xmledge/internal/engine"
	"xmledge/internal/ingest/edit"
)

// These files are edited together. The store holds the first three.
var (
	storedParts = []string{"parts/a/1.xml", "parts/a/2.xml", "parts/b/3.xml"}
	allParts    = append([]string{"loose/4.xml", "loose/c/5.xml"}, storedParts...)
)

// An editStage is a command, with the files' contents before and after it.
type editStage struct {
	stage
	before, after portrait
	undone        portrait // what an undo gives after it, or nil
}

// Edits cuts off commands that edit several files, as Cuts does others. After the next
// command all the files must have changed or none, and the store and undo must agree.
func Edits(ctx context.Context, o Options) (Tally, error) {
	s, err := newSite(o)
	if err != nil {
		return nil, err
	}
	r := newRecorder(s.root)
	edits, err := s.recordEdits(r)
	if err != nil {
		return nil, err
	}
	var stages []stage
	for _, g := range edits {
		stages = append(stages, g.stage)
	}
	moments, tally := momentsOf(stages, rand.New(rand.NewPCG(o.Seed, 0))), Tally{}
	for trial := range o.Trials {
		at, f := moments[trial%len(moments)], (allDropped+fate(trial/len(moments)+trial%len(moments)))%fates
		outcome, g := "", edits[at.stage]
		err := replay(r.events[:at.events], f, rand.New(rand.NewPCG(o.Seed, uint64(trial)))).install(0, s.root)
		if err == nil {
			outcome, err = s.judgeEdit(ctx, edits[:at.stage+1], at.events == g.end)
		}
		if err != nil {
			return tally, fmt.Errorf("trial %d, %v, after %d of the %d calls of %s: %w", trial, f, at.events-g.start, g.end-g.start, g.command, err)
		}
		tally[outcome]++
	}
	tally["(moments in the recording)"] = len(moments)
	return tally, nil
}

func (s site) parts() portrait {
	contents := portrait{}
	for _, name := range allParts {
		contents[name] = s.read(name)
	}
	return contents
}

func (s site) recordEdits(r *recorder) (stages []editStage, err error) {
	files := map[string]string{settingsFile: "\n"}
	for _, name := range allParts {
		files[name] = "<part>\n  <name>" + name + "</name>\n  <stock>1</stock>\n</part>\n"
	}
	if err := cmp.Or(s.change(files), s.command([]string{"index", "parts"}).Run(), r.noteOthers()); err != nil {
		return nil, err
	}
	var pasts []portrait
	for _, command := range [][]string{
		{"edit", "set", "--select", "//stock", "--value", "2", "--in", "loose"},
		{"edit", "set", "--select", "//stock", "--value", "3"},
		{"edit", "delete", "--select", "//name"},
		{"edit", "undo"},
	} {
		g := editStage{before: s.parts()}
		g.command, g.start = command, len(r.events)
		if err := r.run(s.command(command)); err != nil {
			return nil, err
		}
		g.end, g.after = len(r.events), s.parts()
		if command[1] == "undo" {
			pasts = pasts[:len(pasts)-1]
		} else if len(stages) > 0 {
			pasts = append(pasts, g.before)
		}
		if len(pasts) > 0 {
			g.undone = pasts[len(pasts)-1]
		}
		stages = append(stages, g)
	}
	return stages, nil
}

// judgeEdit returns what the next command says of the last stage.
func (s site) judgeEdit(ctx context.Context, stages []editStage, acknowledged bool) (outcome string, err error) {
	g, said := stages[len(stages)-1], ""
	e, err := engine.Open(engine.Options{DB: s.path(storeFile), Config: s.path(settingsFile), Embedded: true, Log: func(line string) { said += line }})
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, e.Close()) }()
	found := s.parts()
	e.Documents.RecoverEdit(ctx)
	now := s.parts()
	made := maps.Equal(now, g.after)
	var hidden []string
	for _, name := range allParts {
		beside, _ := filepath.Glob(filepath.Join(filepath.Dir(s.path(name)), ".xmledge*"))
		hidden = append(hidden, beside...)
	}
	switch {
	case !made && (acknowledged || !maps.Equal(now, g.before)), len(hidden) > 0:
		return "", fmt.Errorf("the files hold %q, beside %q", now, hidden)
	case said == "" && maps.Equal(found, now):
		outcome = "nothing to recover"
	case made && strings.Contains(said, "has been finished"):
		outcome = "finished"
	case !made && strings.Contains(said, "has been rolled back"):
		outcome = "rolled back"
	default:
		return "", fmt.Errorf("the files hold %q, and the next command says %q", now, said)
	}
	for _, name := range storedParts {
		if stored, err := s.get(e, name); err != nil || stored != now[name] {
			return "", fmt.Errorf("the store has %q for %s (%v)", stored, name, err)
		}
	}
	if !made && len(stages) > 1 {
		g = stages[len(stages)-2]
	}
	_, err = e.Documents.Edit(ctx, edit.Request{Action: edit.Undo})
	if (err != nil) != (g.undone == nil) || err == nil && !maps.Equal(s.parts(), g.undone) {
		return "", fmt.Errorf("an undo gives %q (%v)", s.parts(), err)
	}
	return outcome, expectSound(ctx, e)
}
