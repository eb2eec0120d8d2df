package script

import (
	"context"
	"sync"
	"time"

	lua "github.com/yuin/gopher-lua"

	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

const (
	// A view has its limits again for each so many bytes of a document.
	bytesPerRound = 4 << 20
	// A view that runs out of time on so many documents in a row rests for so many
	// time limits, lest it hold up indexing for as long on every document there is.
	timeoutsBeforeRest, restLength = 3, 60
)

// View returns an offer of that kind as a view.
func (o *Offer) View() langs.View { return &view{offer: o} }

type view struct {
	offer *Offer

	mu        sync.Mutex
	timeouts  int
	restUntil time.Time
}

func (v *view) Columns() []string { return v.offer.columns }

// Version covers the limits, so that documents that failed at a limit are tried
// again when it is raised.
func (v *view) Version() string { return v.offer.script.version }

func (v *view) Rows(ctx context.Context, env *langs.Env, document tree.Node, emit func([]langs.Item) error) error {
	if v.resting() {
		return v.offer.Errorf("not run, after it reached the time limit on %d documents in a row (plugins.timeout)", timeoutsBeforeRest)
	}
	s, err := v.offer.open(ctx, env)
	if err == nil {
		s.givenTree = document.Document()
		err = s.do(ctx, rounds(document), func(L *lua.LState) {
			call(L, s.functions["rows"], s.wrapNode(document), L.NewFunction(s.emitter(emit)))
		})
	}
	v.note(err)
	return err
}

func rounds(document tree.Node) int {
	blocks := document.Document().Outline.Blocks
	return 1 + int(blocks[len(blocks)-1].Offset/bytesPerRound)
}

func (s *session) emitter(emit func([]langs.Item) error) lua.LGFunction {
	values := make([]langs.Item, len(s.offer.columns))
	return func(L *lua.LState) int {
		if L.GetTop() > len(values) {
			L.RaiseError("emit got %d values, for %d columns; to take one value from a call such as gsub, put it in parentheses", L.GetTop(), len(values))
		}
		for i := range values {
			values[i] = s.toCell(L, L.Get(i+1))
		}
		if err := emit(values); err != nil {
			s.box.Abort(err)
		}
		return 0
	}
}

// toCell takes a node's text here, where it counts against the limits.
func (s *session) toCell(L *lua.LState, value lua.LValue) langs.Item {
	if value.Type() != lua.LTUserData {
		return s.toItem(L, value)
	}
	text, _ := s.box.Text(value)
	s.spend(itemBytes)
	return langs.Untyped(s.text(lua.LString(text)))
}

func (v *view) resting() bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	return time.Now().Before(v.restUntil)
}

func (v *view) note(outcome error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if !isOutOfTime(outcome) {
		v.timeouts = 0
	} else if v.timeouts++; v.timeouts >= timeoutsBeforeRest {
		v.restUntil = time.Now().Add(restLength * v.offer.script.limits.Time)
	}
}
