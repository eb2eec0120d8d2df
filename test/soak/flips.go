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

	"xmledge/indexers"
	"xmledge/internal/engine"
	"xmledge/internal/ingest/mirror"
	"xmledge/store"
)

// What a trial of damage may come to. Anything else ends the soak with an error.
const (
	AllRight = "every answer was right"
	Refused  = "some questions were refused, and the other answers were right"
	Reported = "`check` reported it"
	Mended   = "`rebuild` mended all"
	Salvaged = "the truth was hit, and `salvage` saved all that it did not list"
)

// Flips flips one bit of a store in each trial, anywhere in its file.
func Flips(ctx context.Context, o Options) (Tally, error) {
	return spoil(ctx, o, func(random *rand.Rand, file []byte) string {
		bit := random.IntN(8 * len(file))
		file[bit/8] ^= 1 << (bit % 8)
		return fmt.Sprint("bit ", bit)
	})
}

// Blots overwrites from two bytes to a page of a store in each trial, with zeros or with noise.
func Blots(ctx context.Context, o Options) (Tally, error) {
	return spoil(ctx, o, func(random *rand.Rand, file []byte) string {
		size := 2 << random.IntN(12)
		start := random.IntN(len(file)/size) * size
		blot := file[start : start+size]
		for before := slices.Clone(blot); slices.Equal(blot, before); {
			clear(blot)
			for i := range size * random.IntN(2) {
				blot[i] = byte(random.Uint32())
			}
		}
		return fmt.Sprintf("%d bytes at %d", size, start)
	})
}

func spoil(ctx context.Context, o Options, damage func(*rand.Rand, []byte) (where string)) (Tally, error) {
	s, err := newSite(o)
	if err != nil {
		return nil, err
	}
	sound, right, err := s.finishedStore(ctx)
	if err != nil {
		return nil, err
	}
	tally := Tally{}
	for trial := range o.Trials {
		file := slices.Clone(sound)
		where := damage(rand.New(rand.NewPCG(o.Seed, uint64(trial))), file)
		err := os.WriteFile(s.path(storeFile), file, 0o600)
		if err == nil {
			err = s.inspect(ctx, storeFile, func(e *engine.Engine) error { return s.judgeDamage(ctx, e, right, tally) })
		}
		if err != nil {
			return tally, fmt.Errorf("trial %d, %s: %w", trial, where, err)
		}
	}
	return tally, nil
}

// finishedStore takes all the steps, and returns the store's bytes and answers.
func (s site) finishedStore(ctx context.Context) (file []byte, right portrait, err error) {
	for _, step := range s.steps() {
		if err := s.change(step.files); err != nil {
			return nil, nil, err
		}
		if report, err := s.command(step.command).CombinedOutput(); err != nil {
			return nil, nil, fmt.Errorf("%s: %w: %s", step.command, err, report)
		}
	}
	if right, err = s.answers(ctx); err != nil {
		return nil, nil, err
	}
	file, err = os.ReadFile(s.path(storeFile))
	return file, right, err
}

func (s site) answers(ctx context.Context) (answers portrait, err error) {
	err = s.inspect(ctx, storeFile, func(e *engine.Engine) error {
		answers, err = s.portray(ctx, e)
		return err
	})
	return answers, err
}

func (s site) judgeDamage(ctx context.Context, e *engine.Engine, right portrait, tally Tally) error {
	answers, failures := s.portray(ctx, e)
	if err := answers.agreesWith(right); err != nil {
		return err
	}
	if failures != nil && !errors.Is(failures, store.ErrDamaged) {
		return fmt.Errorf("the damage was not named: %w", failures)
	}
	if failures != nil {
		tally[Refused]++
	} else {
		tally[AllRight]++
	}
	noticed := false
	if err := e.Upkeep.Check(ctx, func(string) { noticed = true }); err != nil || !noticed {
		return cmp.Or(err, errors.New("check found nothing"))
	}
	tally[Reported]++

	whole := true
	err := e.Upkeep.Rebuild(ctx, func(o indexers.Outcome) { whole = whole && o.Failure == nil })
	switch {
	case err == nil && whole:
		tally[Mended]++
		return s.expectAnswers(ctx, e, right)
	case err == nil, errors.Is(err, store.ErrTruthDamaged):
		tally[Salvaged]++
		return s.judgeSalvage(ctx, e, right)
	}
	return err
}

func (s site) judgeSalvage(ctx context.Context, e *engine.Engine, right portrait) error {
	const saved = "saved.db"
	defer os.Remove(s.path(saved))
	var lost string
	if _, err := e.Upkeep.Salvage(ctx, s.path(saved), func(what string) { lost += what + "\n" }); err != nil || lost == "" {
		return cmp.Or(err, errors.New("salvage listed no loss"))
	}
	return s.inspect(ctx, saved, func(e *engine.Engine) error {
		for _, name := range documents {
			want := strings.TrimSuffix(right[name], "\n")
			if strings.Contains(lost, "the document "+s.path(name)+"\n") {
				want = ""
			}
			if got, err := s.get(e, name); err != nil || got != want {
				return fmt.Errorf("salvage gave %d bytes of %s (%v), and listed:\n%s", len(got), name, err, lost)
			}
		}
		if got, err := s.versions(e); !strings.Contains(lost, s.path(changedFile)) && (err != nil || got+"\n" != right[keptVersions]) {
			return fmt.Errorf("salvage gave %d bytes of %s (%v), and listed:\n%s", len(got), keptVersions, err, lost)
		}
		return cmp.Or(s.catchUp(ctx, e), expectSound(ctx, e))
	})
}

// catchUp does what a daemon does when it starts.
func (s site) catchUp(ctx context.Context, e *engine.Engine) error {
	_, err := e.Documents.Index(ctx, []string{s.path("live"), s.path("archive")}, mirror.Observer{})
	return err
}
