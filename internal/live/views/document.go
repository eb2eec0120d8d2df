package views

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/regpath"
	"xmledge/store"
)

const (
	// A document with more links than this is taken to depend on all others.
	maxLinks = 50_000
	// A document may give so many rows, and so many more for each of its nodes.
	// Past that a view has run away, and would hold up indexing and fill the disk.
	maxRows, maxRowsPerNode = 1_000_000, 10
	loggedFailures          = 5
)

// A pass makes one document's rows.
type pass struct {
	*update
	document *store.ViewDocument
	links    map[string]struct{}
	values   []any
	rows     int64
	maxRows  int64
	// spoilt says that a column has become text, which its earlier values were not
	// kept as. The rest of the pass only learns the types.
	spoilt bool
}

// redo makes a document's rows again, or records why they cannot be made.
func (u *update) redo(d *store.ViewDocument) error {
	doc, err := u.env.Snapshot.Document(d.Path)
	if errors.Is(err, store.ErrNoDocument) {
		return errors.Join(d.Clear(), d.Forget())
	}
	p := &pass{update: u, document: d, links: map[string]struct{}{}}
	before, tally, failure := slices.Clone(u.view.Columns), u.tally.clone(), err
	if failure == nil {
		failure = u.InShare(u.ctx, func(bytes int64) error { return p.run(doc, bytes) })
	}
	switch {
	case u.ctx.Err() != nil:
		return context.Cause(u.ctx)
	case failure != nil:
		failure, u.view.Columns, u.tally = brief(failure), before, tally
		// If it was the store that failed, its writer says so again here.
		if err := d.Clear(); err != nil {
			return err
		}
		u.report(d.Path, failure)
	case p.spoilt:
		if err := errors.Join(u.retype(), u.w.MarkAll(u.view)); err != nil {
			return err
		}
		u.tally.restart()
		return u.redo(d)
	}
	delete(p.links, d.Path)
	return d.Finish(slices.Sorted(maps.Keys(p.links)), failure)
}

func (u *update) report(path string, failure error) {
	switch u.failures++; {
	case u.Log == nil:
	case u.failures <= loggedFailures:
		u.Log(fmt.Sprintf("%s: the view %s has no rows for it: %v", path, u.view.Name, failure))
	case u.failures == loggedFailures+1:
		u.Log(fmt.Sprintf("the view %s fails on more documents; `xmledge status` lists them", u.view.Name))
	}
}

// run may be called again after it has failed for want of memory.
func (p *pass) run(doc *tree.Document, memory int64) (err error) {
	if again := p.maxRows > 0; again {
		p.rows = 0
		if err := p.document.Clear(); err != nil {
			return err
		}
	}
	ctx := p.ctx
	if limit := p.Settings.Query.Timeout.Duration; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, fmt.Errorf("stopped at the timeout of %s (query.timeout)", limit))
		defer cancel()
	}
	defer func() {
		if err != nil && ctx.Err() != nil {
			err = context.Cause(ctx)
		}
	}()
	defer tree.Recover(&err)
	p.maxRows = maxRows
	for _, block := range doc.Outline.Blocks {
		p.maxRows += maxRowsPerNode * int64(block.Nodes)
	}
	env := *p.env
	env.Reads, env.Memory = p.link, memory
	if table, ok := p.recipe.View.(*tableView); ok && table.around != nil && len(doc.Outline.Blocks) >= fewestBlocks {
		if err := p.runByParts(ctx, &env, table, doc); err != errNotByParts {
			return err
		}
		p.rows = 0
	}
	if err := p.document.Clear(); err != nil {
		return err
	}
	// The pairs are quicker to make than the rows, so a view that is too large fails early.
	if paths, ok := p.recipe.View.(*regpath.View); ok {
		if err := paths.Pairs(ctx, &env, doc.Root(), p.document.AddPairs); err != nil {
			return err
		}
	}
	return p.recipe.Rows(ctx, &env, doc.Root(), p.addRow)
}

func (p *pass) link(link string) {
	if _, all := p.links[langs.AllDocuments]; all {
		return
	}
	if link == langs.AllDocuments || len(p.links) == maxLinks {
		link, p.links = langs.AllDocuments, map[string]struct{}{}
	}
	p.links[link] = struct{}{}
}

func (p *pass) addRow(items []langs.Item) error {
	if p.rows++; p.rows > p.maxRows {
		return fmt.Errorf("the document gives more than its limit of %d rows", p.maxRows)
	}
	p.values, p.tally.HasRows = p.values[:0], true
	for i, item := range items {
		value, err := p.valueOf(i, item)
		if err != nil {
			return fmt.Errorf("the column %s: %w", p.view.Columns[i].Name, err)
		}
		p.values = append(p.values, value)
	}
	if p.spoilt {
		return nil
	}
	return p.document.AddRow(p.values)
}

// valueOf returns what a column keeps for an item. It widens a column of no declared type to fit.
func (p *pass) valueOf(column int, item langs.Item) (any, error) {
	if item == nil {
		return nil, nil
	}
	text, err := textOf(item, maxCellBytes)
	if err != nil {
		return nil, err
	}
	current, tally := &p.view.Columns[column].Type, &p.tally.Columns[column]
	if tally.HasValues = true; p.recipe.columns[column].Type == store.UnknownColumn {
		own := typeOf(item, text)
		tally.count(own, text, p.document.Path)
		if wider := widen(*current, own); wider != *current {
			p.spoilt = p.spoilt || wider == store.TextColumn && *current != store.UnknownColumn
			tally.Turned = wider == store.TextColumn && isNumber(p.typesBefore[column].Type)
			*current, p.retyped = wider, true
		}
	}
	if declared := p.recipe.columns[column]; declared.Format != nil {
		return convertLocal(text, declared)
	}
	return convert(text, *current)
}
