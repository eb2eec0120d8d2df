package views

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"xmledge/conf"
	"xmledge/internal/text/spelling"
	"xmledge/langs"
	"xmledge/store"
)

// A Keeper looks after a store's views, under one process's settings and plugins.
type Keeper struct {
	// Env has the rules and the registry, and no snapshot.
	Env      *langs.Env
	Settings *conf.Settings
	// InShare calls work with a share of the process's memory, and perhaps again with a larger one.
	InShare func(ctx context.Context, work func(bytes int64) error) error
	// Guest says that another process is the store's daemon. Its settings and
	// plugins then decide what the views are, and a guest does not undo that.
	Guest bool
	// Log is told of the first few documents that a view fails on. It may be nil.
	Log func(line string)
}

// standing is how a stored view compares with what a Keeper would make of it.
type standing struct {
	recipe  recipe
	version string
	fault   error // why this process cannot make its rows
	current bool  // it may be read
	due     bool  // it is for this process to bring up to date
}

func (k Keeper) judge(s *store.Snapshot, v *store.View) (j standing) {
	if j.recipe, j.fault = compile(v.ViewDefinition, k.Env.Registry); j.fault == nil {
		j.version = k.Env.VersionOf(j.recipe)
	}
	decides := j.fault == nil && !k.Guest && (v.Origin == "" || v.Origin == k.origin())
	j.current = v.Current(s, v.Version) && (v.Version == j.version || !decides)
	j.due = !j.current && j.fault == nil && (!k.Guest || v.Version == "" || v.Version == j.version)
	return j
}

// Behind reports whether Update has anything to do.
func (k Keeper) Behind(s *store.Snapshot) (bool, error) {
	stored, err := s.Views()
	if err != nil {
		return false, err
	}
	return !k.agreesWithSettings(stored) || slices.ContainsFunc(stored, func(v store.View) bool { return k.judge(s, &v).due }), nil
}

// Update brings every view up to date with the committed documents, and commits.
// A view that fails on a document records that and goes on: an error is the store's.
func (k Keeper) Update(ctx context.Context, w *store.Writer) error {
	if err := k.followSettings(w); err != nil {
		return err
	}
	stored, err := w.Views()
	for i := 0; err == nil && i < len(stored); i++ {
		err = k.update(ctx, w, &stored[i])
	}
	if err != nil {
		return err
	}
	return w.Commit()
}

// Check finds the mistakes in a definition.
func (k Keeper) Check(d store.ViewDefinition) error {
	_, err := compile(d, k.Env.Registry)
	return err
}

// Add records a view and makes its rows. If that is interrupted, a view that
// replaces none is dropped again.
func (k Keeper) Add(ctx context.Context, w *store.Writer, d store.ViewDefinition, replace bool) error {
	if err := k.Check(d); err != nil {
		return err
	}
	if err := k.refuseDeclared(d.Name); err != nil {
		return err
	}
	stored, err := w.Views()
	if err != nil {
		return err
	}
	old, missing := find(stored, d.Name)
	if missing == nil && !replace {
		return fmt.Errorf("there is a view named %s already: drop it, or add --replace", old.Name)
	} else if missing == nil {
		if err := dropView(w, old); err != nil {
			return err
		}
	}
	if err := w.AddView(d); err != nil {
		return err
	}
	return k.with(w, d.Name, func(v *store.View) error {
		err := k.update(ctx, w, v)
		if err != nil && missing != nil && dropView(w, v) == nil {
			_ = w.Commit() // The first error is the one to report.
		}
		return err
	})
}

// Drop removes a view and its table.
func (k Keeper) Drop(w *store.Writer, name string) error {
	err := k.with(w, name, func(v *store.View) error {
		if err := k.refuseDeclared(name); err != nil && v.Origin != "" {
			return err
		}
		return dropView(w, v)
	})
	if _, missing := err.(*NotFoundError); missing {
		return cmp.Or(k.refuseDeclared(name), err)
	}
	return err
}

// Refresh makes all of a view's rows again, and infers its types afresh.
func (k Keeper) Refresh(ctx context.Context, w *store.Writer, name string) error {
	if err := k.followSettings(w); err != nil {
		return err
	}
	return k.with(w, name, func(v *store.View) error {
		if err := k.Check(v.ViewDefinition); err != nil {
			return err
		}
		v.Version = ""
		return k.update(ctx, w, v)
	})
}

func (k Keeper) with(w *store.Writer, name string, use func(*store.View) error) error {
	stored, err := w.Views()
	if err != nil {
		return err
	}
	v, err := find(stored, name)
	if err != nil {
		return err
	}
	return use(v)
}

// NotFoundError reports a name that no view has.
type NotFoundError struct {
	Name  string
	known []string
}

func (e *NotFoundError) Error() string {
	advice := "; `xmledge view list` names the views"
	if near := spelling.Nearest(e.Name, e.known, 1); len(near) > 0 {
		advice = "; did you mean " + near[0] + "?"
	}
	if name, isTable := strings.CutPrefix(e.Name, "view_"); isTable && slices.Contains(e.known, name) {
		advice = "; that is the table of the view " + name
	}
	return fmt.Sprintf("there is no view named %q%s", e.Name, advice)
}

// find ignores letter case, as SQL does.
func find(stored []store.View, name string) (*store.View, error) {
	missing := &NotFoundError{Name: name}
	for i, v := range stored {
		if strings.EqualFold(v.Name, name) {
			return &stored[i], nil
		}
		missing.known = append(missing.known, v.Name)
	}
	return nil, missing
}
