package main

import (
	"context"
	"maps"
	"os"
	"slices"

	"xmledge/test/soak"
)

func init() {
	measurements["soak"] = measurement{"Power cuts, flipped bits and worse damage (only if named)", measureSoak}
}

func measureSoak(b *bench) {
	// The trials simulate the disk, so waiting for a real one would add nothing.
	memory := "/dev/shm"
	if _, err := os.Stat(memory); err != nil {
		memory = b.work
	}
	heading("Trials", "Outcome", "Count")
	for _, kind := range []struct {
		name   string
		trials int
		run    func(context.Context, soak.Options) (soak.Tally, error)
	}{{"kills and cuts", 10_000, soak.Cuts}, {"kills and cuts in edits", 2000, soak.Edits}, {"flipped bits", 10_000, soak.Flips}, {"blots", 2000, soak.Blots}} {
		folder := get(os.MkdirTemp(memory, "xmledge-soak-"))
		defer os.RemoveAll(folder)
		tally := get(kind.run(context.Background(), soak.Options{Program: b.binary, Folder: folder, Trials: b.scale(kind.trials, 50), Seed: 2}))
		for _, outcome := range slices.Sorted(maps.Keys(tally)) {
			row(kind.name, outcome, tally[outcome])
		}
	}
}
