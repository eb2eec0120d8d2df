package streaming

import (
	"encoding/json"
	"iter"
	"sort"
	"time"

	"xmledge/internal/model/window"
	"xmledge/internal/xml/tree"
)

// A savedMember has no keys, which are computed again.
type savedMember struct {
	window.Saved
	Position int64     `json:"position,omitempty"`
	Rank     int64     `json:"rank"`
	Arrived  time.Time `json:"arrived"`
}

// Kept implements window.Session.
func (s *session) Kept(side int, after int64) iter.Seq2[int64, []byte] {
	return func(yield func(int64, []byte) bool) {
		members := s.tables[side].members
		for _, m := range members[sort.Search(len(members), func(i int) bool { return members[i].number > after }):] {
			data, _ := json.Marshal(savedMember{window.Save(m.node), m.position, m.rank, m.arrived}) // None of these can fail to encode.
			if !yield(m.number, data) {
				return
			}
		}
	}
}

// Oldest implements window.Session.
func (s *session) Oldest(side int) int64 {
	t := &s.tables[side]
	if len(t.members) == 0 {
		return t.last + 1
	}
	return t.members[0].number
}

// Restore implements window.Session.
func (s *session) Restore(side int, number int64, data []byte) (err error) {
	defer tree.Recover(&err)
	var saved savedMember
	if err := json.Unmarshal(data, &saved); err != nil {
		return err
	}
	if s.restored == nil {
		s.restored = tree.NewSummary()
	}
	s.arrival = member{number: number, position: saved.Position, rank: saved.Rank, arrived: saved.Arrived}
	if s.arrival.node, err = saved.Restore(s.restored); err != nil {
		return err
	}
	if err := s.begin(); err != nil || s.done {
		return err
	}
	if err := s.choose(side); err != nil {
		return err
	}
	s.tables[side].seen++
	return s.keep(side)
}
