package stream

// Repeats tells a file's new results from those that its last version gave. A result is known by a hash.
type Repeats struct {
	Earlier []uint64 `json:"earlier,omitempty"`
	// Given has this version's results so far, new or not.
	Given []uint64 `json:"given,omitempty"`

	unmatched map[uint64]int // how many of each Earlier has more than Given; nil until needed
}

// IsNew notes a result, unless most are noted. It reports whether this version has now given it more often than the last did.
func (r *Repeats) IsNew(hash uint64, most int) bool {
	if r.unmatched == nil {
		r.unmatched = map[uint64]int{}
		for _, earlier := range r.Earlier {
			r.unmatched[earlier]++
		}
		for _, given := range r.Given {
			r.match(given)
		}
	}
	if len(r.Given) < most {
		r.Given = append(r.Given, hash)
	}
	return !r.match(hash)
}

func (r *Repeats) match(hash uint64) bool {
	if r.unmatched[hash] == 0 {
		return false
	}
	r.unmatched[hash]--
	return true
}

// Next returns what the file's next version is compared with. If this one was not
// read whole, that includes the earlier results which it has not come to.
func (r *Repeats) Next(whole bool) Repeats {
	next := Repeats{Earlier: r.Given}
	given := Repeats{Earlier: r.Given}
	for i := 0; !whole && i < len(r.Earlier); i++ {
		if given.IsNew(r.Earlier[i], 0) {
			next.Earlier = append(next.Earlier, r.Earlier[i])
		}
	}
	return next
}

// undo forgets all but the first few of Given.
func (r *Repeats) undo(given int) { r.Given, r.unmatched = r.Given[:given], nil }
