package script

import (
	"context"
	"math"

	lua "github.com/yuin/gopher-lua"

	"xmledge/langs"
	"xmledge/plugins/internal/sandbox"
)

// Ranker returns an offer of that kind as a ranker.
func (o *Offer) Ranker() langs.Ranker { return ranker{o} }

type ranker struct{ offer *Offer }

func (r ranker) Best() int { return r.offer.best }

func (r ranker) Begin(ctx context.Context, env *langs.Env) (langs.Scorer, func(), error) {
	s, err := r.offer.open(ctx, env)
	if err != nil {
		return nil, nil, err
	}
	function := s.functions["score"]
	return func(c *langs.Candidate) (score float64, err error) {
		err = s.do(ctx, 1, func(L *lua.LState) {
			hit := &hitHandle{nodeHandle: nodeHandle{node: c.Node}, score: c.Score, terms: c.Terms}
			score = toScore(L, call(L, function, s.wrap(hit)))
			hit.terms = nil
		})
		return score, err
	}, func() {}, nil
}

// toScore lets a division by zero rank first or last.
func toScore(L *lua.LState, value lua.LValue) float64 {
	box := sandbox.Of(L)
	number, ok := box.Number(value)
	if text, isText := box.Text(value); !ok && isText {
		L.RaiseError("the ranker's result: got the text %.40q, want a number", text)
	} else if !ok {
		L.RaiseError("the ranker's result: got a %s, want a number", value.Type())
	}
	score := float64(number)
	if math.IsNaN(score) {
		L.RaiseError("the ranker's result is not a number (as from 0/0)")
	}
	return max(min(score, math.MaxFloat64), -math.MaxFloat64)
}
