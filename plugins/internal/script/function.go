package script

import (
	"context"

	lua "github.com/yuin/gopher-lua"

	"xmledge/langs"
	"xmledge/store"
)

// sessionKey is under what a query keeps its session of a function.
type sessionKey struct {
	offer    *Offer
	snapshot *store.Snapshot
}

// Function returns an offer of that kind as a function.
func (o *Offer) Function() langs.Function {
	return func(ctx context.Context, env *langs.Env, arguments [][]langs.Item) (result []langs.Item, err error) {
		kept, key := env.Kept(), sessionKey{o, env.Snapshot}
		s, ok := kept[key].(*session)
		if !ok {
			if s, err = o.open(ctx, env); err != nil {
				return nil, err
			}
			kept[key] = s
		}
		s.env.Reads = env.Reads
		if result, err = s.callFunction(ctx, arguments); err != nil {
			delete(kept, key)
		}
		return result, err
	}
}

func (s *session) callFunction(ctx context.Context, arguments [][]langs.Item) (result []langs.Item, err error) {
	err = s.do(ctx, 1, func(L *lua.LState) {
		L.Push(s.functions["call"])
		for _, argument := range arguments {
			s.pushSequence(L, argument, s.offer.lists)
		}
		L.Call(len(arguments), 1)
		result = s.toValues(L, L.Get(-1))
	})
	return result, err
}
