package btree

// A file with auto-vacuum has a pointer map. Each of its pages has an
// entry for every page up to its next: a kind, and the page's parent.
const entryBytes = 5

type link struct {
	kind   byte
	parent uint32
}

// The kinds of link that trees have.
const (
	rootLink  = 1
	childLink = 5
)

// IsPointerMap reports whether a page belongs to the pointer map, in a file that has one.
func IsPointerMap(number uint32, usable int) bool {
	return number >= 2 && (number-2)%uint32(usable/entryBytes+1) == 0
}

// Roots returns the root page of every table and index but the schema, or none without a pointer map.
func (f *File) Roots() ([]uint32, error) { return f.linkedBy(link{kind: rootLink}) }

func (f *File) childrenOf(parent uint32) ([]uint32, error) {
	return f.linkedBy(link{childLink, parent})
}

// Parent returns the page that points to one, or 0 if none is known to.
func (f *File) Parent(number uint32) (uint32, error) {
	if err := f.loadLinks(); err != nil || int(number) >= len(f.links) {
		return 0, err
	}
	return f.links[number].parent, nil
}

// RootOf returns the topmost page that is known to lead to one.
func (f *File) RootOf(number uint32) (uint32, error) {
	for range f.Pages { // A damaged map may have a loop.
		parent, err := f.Parent(number)
		if parent == 0 {
			return number, err
		}
		number = parent
	}
	return 0, nil
}

func (f *File) loadLinks() (err error) {
	if f.links == nil && f.HasPointerMap {
		f.links, err = f.readLinks()
	}
	return err
}

func (f *File) linkedBy(want link) (numbers []uint32, err error) {
	if err := f.loadLinks(); err != nil {
		return nil, err
	}
	for number, l := range f.links {
		if l == want {
			numbers = append(numbers, uint32(number))
		}
	}
	return numbers, nil
}

func (f *File) readLinks() (links []link, err error) {
	links = make([]link, f.Pages+1)
	var entries []byte
	for number := uint32(2); number <= f.Pages; number++ {
		if !IsPointerMap(number, f.Usable) {
			links[number], entries = link{entries[0], be.Uint32(entries[1:])}, entries[entryBytes:]
		} else if entries, _, err = f.read(number); err != nil {
			return nil, err
		}
	}
	return links, nil
}
