package store

import (
	"cmp"
	"database/sql"
	"errors"
	"iter"
	"slices"
	"strings"

	"xmledge/internal/xml/label"
	"xmledge/internal/xml/tree"
	"xmledge/store/internal/genealogy"
)

// A document is a file's last good version. Its heading is the tree.Document
// that snapshots of one generation share, before any of them opens it.

// Listings are read in pages, so that memory does not grow with their length.
const (
	pageRows  = 512
	pageBytes = 1 << 20
)

type headingRow struct {
	id              int64
	path            string
	outline, labels blob
	member          bool
}

const headingQuery = "SELECT id, path, outline, labels, container IS NOT NULL FROM documents WHERE outline IS NOT NULL AND "

func (r *headingRow) columns() []any { return []any{&r.id, &r.path, &r.outline, &r.labels, &r.member} }

// size returns about how much memory the decoded heading takes.
func (r *headingRow) size() int { return 256 + len(r.path) + 4*(len(r.outline)+len(r.labels)) }

func (r *headingRow) decode(summary *tree.Summary) (*tree.Document, error) {
	outline, err := genealogy.DecodeOutline(r.outline)
	labels, labelsErr := label.DecodeMap(r.labels)
	if err != nil || labelsErr != nil {
		return nil, damaged("the outline of %s", r.path)
	}
	return &tree.Document{ID: r.id, File: r.path, Member: r.member, Outline: outline, Labels: labels, Summary: summary}, nil
}

func (s *Snapshot) openDocument(heading *tree.Document) *tree.Document {
	if d := s.open[heading.ID]; d != nil {
		return d
	}
	if s.open == nil || len(s.open) >= 256 {
		s.open = map[int64]*tree.Document{}
	}
	d := s.reader.Open(*heading)
	s.open[d.ID] = d
	return d
}

// Documents yields every document, ordered by path.
func (s *Snapshot) Documents() iter.Seq2[*tree.Document, error] {
	return func(yield func(*tree.Document, error) bool) {
		for heading, err := range s.headings() {
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(s.openDocument(heading), nil) {
				return
			}
		}
	}
}

func (s *Snapshot) headings() iter.Seq2[*tree.Document, error] {
	return func(yield func(*tree.Document, error) bool) {
		for after := ""; ; {
			page, err := s.headingsAfter(after)
			if err != nil {
				yield(nil, err)
			}
			if len(page) == 0 {
				return
			}
			for _, heading := range page {
				if after = heading.File; !yield(heading, nil) {
					return
				}
			}
		}
	}
}

func (s *Snapshot) headingsAfter(path string) ([]*tree.Document, error) {
	key := cacheKey{kind: cachedListing, generation: s.state.generation, name: path}
	if page, ok := s.store.cache.Get(key); ok {
		return page.([]*tree.Document), nil
	}
	summary, err := s.Summary()
	if err != nil {
		return nil, err
	}
	var page []*tree.Document
	var row headingRow
	size := 0
	err = s.c.each(headingQuery+"path > ? ORDER BY path", []any{path}, row.columns(), func() error {
		heading, err := row.decode(summary)
		if page, size = append(page, heading), size+row.size(); err == nil && (len(page) == pageRows || size > pageBytes) {
			return errEnough
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	s.store.cache.Put(key, page, size)
	return page, nil
}

// ErrNoDocument reports a path or ID that no document has.
var ErrNoDocument = errors.New("no such document in the store")

// Document returns the document at an absolute path, or ErrNoDocument.
func (s *Snapshot) Document(path string) (*tree.Document, error) {
	return s.opened(s.heading(cacheKey{name: path}, "path = ?", path))
}

// DocumentByID returns the document with an ID, or ErrNoDocument.
func (s *Snapshot) DocumentByID(id int64) (*tree.Document, error) {
	if d := s.open[id]; d != nil {
		return d, nil
	}
	return s.opened(s.heading(cacheKey{id: id}, "id = ?", id))
}

func (s *Snapshot) opened(heading *tree.Document, err error) (*tree.Document, error) {
	if err != nil {
		return nil, err
	}
	return s.openDocument(heading), nil
}

func (s *Snapshot) heading(key cacheKey, condition string, value any) (*tree.Document, error) {
	key.kind, key.generation = cachedDocument, s.state.generation
	if heading, ok := s.store.cache.Get(key); ok {
		return heading.(*tree.Document), nil
	}
	summary, err := s.Summary()
	if err != nil {
		return nil, err
	}
	var row headingRow
	if err := s.c.get(headingQuery+condition, []any{value}, row.columns()...); err == sql.ErrNoRows {
		return nil, ErrNoDocument
	} else if err != nil {
		return nil, err
	}
	heading, err := row.decode(summary)
	if err == nil {
		s.store.cache.Put(key, heading, row.size())
	}
	return heading, err
}

// DocumentsByID yields the documents with the given distinct IDs, ordered by
// path. It reads no others, unless they are so many that a listing is quicker.
func (s *Snapshot) DocumentsByID(ids []int64) iter.Seq2[*tree.Document, error] {
	return func(yield func(*tree.Document, error) bool) {
		summary, err := s.Summary()
		if err != nil {
			yield(nil, err)
			return
		}
		chosen := s.headingsByID
		if int64(len(ids)) > min(summary.Root().Count/3+8, 20_000) {
			chosen = s.headingsAmong
		}
		for heading, err := range chosen(ids) {
			if !yield(s.opened(heading, err)) || err != nil {
				return
			}
		}
	}
}

func (s *Snapshot) headingsByID(ids []int64) iter.Seq2[*tree.Document, error] {
	return func(yield func(*tree.Document, error) bool) {
		headings := make([]*tree.Document, len(ids))
		for i, id := range ids {
			var err error
			if headings[i], err = s.heading(cacheKey{id: id}, "id = ?", id); err != nil {
				yield(nil, err)
				return
			}
		}
		slices.SortFunc(headings, func(a, b *tree.Document) int { return strings.Compare(a.File, b.File) })
		for _, heading := range headings {
			if !yield(heading, nil) {
				return
			}
		}
	}
}

func (s *Snapshot) headingsAmong(ids []int64) iter.Seq2[*tree.Document, error] {
	return func(yield func(*tree.Document, error) bool) {
		sorted := slices.Sorted(slices.Values(ids))
		for heading, err := range s.headings() {
			if err == nil {
				if _, wanted := slices.BinarySearch(sorted, heading.ID); !wanted {
					continue
				}
			}
			if !yield(heading, err) {
				return
			}
		}
	}
}

// BlockRef names a block of a document.
type BlockRef struct {
	Document int64
	Block    tree.BlockID
}

// Compare orders blocks by their document's ID and then their own. This is not document order.
func (b BlockRef) Compare(other BlockRef) int {
	if b.Document != other.Document {
		return cmp.Compare(b.Document, other.Document)
	}
	return cmp.Compare(b.Block, other.Block)
}
