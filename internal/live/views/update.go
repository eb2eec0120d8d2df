package views

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"xmledge/internal/model/columns"
	"xmledge/internal/model/refs"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/store"
)

// commitEvery bounds the write-ahead log, and the work that a crash undoes.
const commitEvery = 2 * time.Second

// An update brings one view up to date.
type update struct {
	Keeper
	ctx    context.Context
	w      *store.Writer
	view   *store.View
	recipe recipe

	env      *langs.Env // with a snapshot, renewed at each commit so that the log can be checkpointed
	began    time.Time  // of that snapshot
	retyped  bool       // the view's columns are ahead of its table's
	failures int

	tally       tally
	typesBefore []store.ViewColumn
}

func (k Keeper) update(ctx context.Context, w *store.Writer, v *store.View) (err error) {
	defer tree.Recover(&err)
	u := &update{Keeper: k, ctx: ctx, w: w, view: v}
	if err := u.begin(); err != nil {
		return err
	}
	defer func() { u.env.Snapshot.Close() }()
	j := k.judge(u.env.Snapshot, v)
	if !j.due || !u.env.Snapshot.HasCurrentIndexes() {
		return nil
	}
	u.recipe = j.recipe
	if table, ok := u.recipe.View.(*tableView); ok {
		table.findAround()
	}
	switch u.tally = newTally(len(j.recipe.columns)); {
	case v.Version != j.version:
		err = w.ResetView(v, j.version, columns.Stored(j.recipe.columns))
	case v.Revision < 0:
		err = w.EmptyView(v)
	default:
		u.tally, err = readTally(u.env.Snapshot, v)
	}
	if err != nil {
		return err
	}
	u.typesBefore = slices.Clone(v.Columns)
	known := u.tally.warnings(v, u.recipe, nil)
	if err := u.mark(); err != nil {
		return err
	}
	if err := u.redoPending(); err != nil {
		return err
	}
	u.logWarnings(known)
	return u.commit()
}

func (u *update) redoPending() error {
	// A column that turns out to be text has the documents before it marked again.
	for more := true; more; {
		more = false
		err := u.eachPending(func(d *store.ViewDocument) error {
			if more = true; time.Since(u.began) > commitEvery {
				if err := errors.Join(u.commit(), u.begin()); err != nil {
					return err
				}
			}
			return u.redo(d)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// logWarnings logs those about the columns that had none.
func (u *update) logWarnings(known []warning) {
	summary, _ := u.env.Snapshot.Summary() // It only adds hints.
	for _, w := range u.tally.warnings(u.view, u.recipe, summary) {
		if u.Log != nil && !slices.ContainsFunc(known, w.hasSameCause) {
			u.Log(w.text)
		}
	}
}

func (u *update) begin() error {
	snapshot, err := u.w.Store().Snapshot()
	if err != nil {
		return err
	}
	u.env, u.began = new(*u.Env), time.Now()
	u.env.Snapshot = snapshot
	u.env.References(false) // So that the documents share it.
	return nil
}

func (u *update) commit() error {
	u.env.Snapshot.Close()
	if err := cmp.Or(u.retype(), u.tally.write(u.w, u.view)); err != nil {
		return err
	}
	return u.w.Commit()
}

func (u *update) retype() error {
	if !u.retyped {
		return nil
	}
	u.retyped = false
	return u.w.RetypeView(u.view)
}

func (u *update) eachPending(visit func(*store.ViewDocument) error) error {
	for after := ""; ; {
		page, err := u.w.PendingDocuments(u.view, after)
		if err != nil || len(page) == 0 {
			return err
		}
		for i := range page {
			if u.ctx.Err() != nil {
				return context.Cause(u.ctx)
			}
			if err := visit(&page[i]); err != nil {
				return err
			}
		}
		after = page[len(page)-1].Path
	}
}

// mark marks the documents that have changed, and those that link to them.
func (u *update) mark() error {
	snapshot := u.env.Snapshot
	if u.view.Revision == snapshot.Revision() {
		return nil
	}
	summary, err := snapshot.Summary()
	if err != nil {
		return err
	}
	prefixes := prefixesOf(summary)
	hasLinks, err := u.w.MarkChanged(u.view)
	if err == nil && hasLinks {
		err = u.markLinked(append(changedPrefixes(u.view.Prefixes, prefixes), langs.AllDocuments)...)
	}
	if err == nil && hasLinks {
		err = u.eachPending(u.markLinksTo)
	}
	if err != nil {
		return err
	}
	return u.w.SetViewRevision(u.view, snapshot.Revision(), prefixes)
}

func (u *update) markLinksTo(d *store.ViewDocument) error {
	if !d.Changed {
		return nil
	}
	if err := u.markLinked(d.Path, refs.NameLink(d.Path)); err != nil {
		return err
	}
	doc, err := u.env.Snapshot.Document(d.Path)
	if errors.Is(err, store.ErrNoDocument) {
		return nil
	} else if err != nil {
		return err
	}
	u.env.References(false).KeyLinks(doc, func(link string) { err = u.markLinked(link) }) // A writer's error lasts.
	return err
}

func (u *update) markLinked(links ...string) error {
	for _, link := range links {
		if err := u.w.MarkLinked(u.view, link); err != nil {
			return err
		}
	}
	return nil
}

// prefixesOf returns each "PREFIX URI" that the documents use, in order.
func prefixesOf(summary *tree.Summary) (bindings []string) {
	for _, path := range summary.Paths {
		if path != nil && path.Name.Prefix != "" {
			bindings = append(bindings, path.Name.Prefix+" "+path.Name.Space)
		}
	}
	slices.Sort(bindings)
	return slices.Compact(bindings)
}

// changedPrefixes returns the links to the prefixes that have gained or lost a meaning.
func changedPrefixes(before, now []string) (links []string) {
	for _, binding := range slices.Concat(before, now) {
		_, was := slices.BinarySearch(before, binding)
		if _, is := slices.BinarySearch(now, binding); was != is {
			prefix, _, _ := strings.Cut(binding, " ")
			links = append(links, refs.PrefixLink(prefix))
		}
	}
	return links
}
