// Package spill holds more rows than fit in memory. Rows are bytes, and keys compare as bytes.
//
// Everything belongs to a Space, which is one job's share of memory and its temporary
// files. A Sorter gives rows back in the order of their keys, a List by their numbers, and
// an Index finds the numbers that a key was added with. Each stays in memory while the Space
// has room, and moves to disk by itself when it has none. Start reading at space.go.
//
// Like the methods of nodes, those here panic with a tree.Fault if the disk fails. Its
// error is an *Error. A Space, with all that belongs to it, is for one goroutine at a time.
package spill

// A Space is one job's share of memory, and its temporary files.
type Space struct {
	// Memory is how many bytes the job may hold.
	Memory int64
	// Held, if set, returns how many of those it holds in ways that cannot move to disk.
	Held func() int64
	// Poll, if set, is called now and then during long work. It may stop that by a panic.
	Poll func()
	// Overflow, if set, is called before a file is made. It may forbid that by a panic.
	Overflow func()

	used    int64
	written int64
	files   map[*file]struct{}
	logs    map[*log]struct{} // that hold more than their first chunk in memory
}

// Written returns how many bytes have gone to disk so far.
func (s *Space) Written() int64 { return s.written }

// Close removes the temporary files. What belonged to the Space can no longer be read.
func (s *Space) Close() {
	for f := range s.files {
		f.close()
	}
}

func (s *Space) poll() {
	if s.Poll != nil {
		s.Poll()
	}
}

// An Account is the memory that one structure holds in a Space.
type Account struct {
	space *Space
	bytes int64
}

// Account returns an empty Account.
func (s *Space) Account() Account { return Account{space: s} }

// Charge counts more bytes, or with a negative number fewer.
func (a *Account) Charge(bytes int) {
	a.bytes += int64(bytes)
	a.space.used += int64(bytes)
}

// Release gives all the bytes back.
func (a *Account) Release() {
	a.space.used -= a.bytes
	a.bytes = 0
}

// Bytes returns how many bytes are charged.
func (a *Account) Bytes() int64 { return a.bytes }

// Fits reports whether the structure may take that many more bytes. Together the
// structures take two thirds of the memory, which leaves the rest for their garbage.
// Each may always take a small part, so that it can work whatever the others hold.
func (a *Account) Fits(more int) bool {
	s := a.space
	if a.bytes+int64(more) <= s.Memory/16 {
		return true
	}
	total := s.used + int64(more)
	if s.Held != nil {
		total += s.Held()
	}
	return total <= s.Memory/3*2
}

// chunkBytes returns the size, a power of two, in which memory is taken and files are read.
func (s *Space) chunkBytes() int {
	size := 32 << 10
	for size > 256 && int64(size) > s.Memory/64 {
		size /= 2
	}
	return size
}
