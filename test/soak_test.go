package test

import (
	"context"
	"errors"
	"flag"
	"testing"

	"xmledge/test/soak"
)

var trials = flag.Int("trials", 20, "how many power cuts, flipped bits and blots to try; `go run ./test/bench soak` tries thousands")

func runSoak(t *testing.T, run func(context.Context, soak.Options) (soak.Tally, error)) soak.Tally {
	t.Parallel()
	tally, err := run(t.Context(), soak.Options{Program: programPath("xmledge"), Folder: t.TempDir(), Trials: *trials, Seed: 1})
	if errors.Is(err, soak.ErrNoTracing) {
		t.Skip(err)
	}
	must(t, err)
	t.Log(tally)
	return tally
}

func TestPowerCutsLoseNothingAcknowledged(t *testing.T) { runSoak(t, soak.Cuts) }

func TestPowerCutsLeaveAllOfAnEditsFilesChangedOrNone(t *testing.T) { runSoak(t, soak.Edits) }

func TestAFlippedBitChangesNoAnswerAndIsMended(t *testing.T) {
	if tally := runSoak(t, soak.Flips); tally[soak.AllRight] != *trials || tally[soak.Mended] != *trials {
		t.Errorf("got %v", tally)
	}
}

func TestWorseDamageIsNamedAndMendedOrSalvaged(t *testing.T) { runSoak(t, soak.Blots) }
