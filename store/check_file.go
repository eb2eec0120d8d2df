package store

import (
	"maps"
	"slices"

	"xmledge/store/internal/pages"
)

// HasChecksums reports whether damage to any page would be noticed. It is false of a temporary
// store, and of one that has not been writable since another SQLite client changed its schema or size.
func (s *Snapshot) HasChecksums() bool { return s.c.pages.State() == pages.Sealed }

// maxPageProblems bounds the pages that are reported one by one.
const maxPageProblems = 20

// checksums has a connection of its own, whose cache hides no page.
func (k *checker) checksums() error {
	if k.c.pages.State() == pages.Plain {
		return nil
	}
	e, err := k.store.examine(k.ctx)
	if err != nil {
		return err
	}
	defer e.close()
	faulty := slices.Sorted(maps.Keys(e.faults))
	k.hasBrokenPage = e.hasBrokenPage()
	shown := faulty[:min(len(faulty), maxPageProblems)]
	owners := e.ownersOf(shown)
	for _, page := range shown {
		if e.faults[page] == pages.Corrected {
			k.problem("page %d%s is slightly damaged: it is corrected each time that xmledge reads it", page, owners[page])
		} else {
			k.problem("page %d%s is damaged, or another program has changed it", page, owners[page])
		}
	}
	if more := len(faulty) - len(shown); more > 0 {
		k.problem("%d more pages are damaged", more)
	}
	return nil
}

// ownersOf says, as far as it can, which table or index each page belongs to.
func (e *examination) ownersOf(numbers []uint32) map[uint32]string {
	owners := map[uint32]string{}
	var page uint32
	var name string
	if len(numbers) > 0 {
		_ = e.each("SELECT pageno, name FROM dbstat", nil, []any{&page, &name}, func() error {
			if slices.Contains(numbers, page) {
				owners[page] = ", of " + name + ","
			}
			return nil
		})
	}
	return owners
}

func (k *checker) trees() error {
	if k.hasBrokenPage {
		return nil // SQLite would only list all that it cannot reach.
	}
	if err := k.c.exemptForeignTables(); err != nil {
		return err
	}
	return k.c.verifyTrees(func(verdict string) { k.problem("the store's file is damaged: %s", verdict) })
}
