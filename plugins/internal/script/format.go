package script

import (
	"context"
	"io"

	lua "github.com/yuin/gopher-lua"

	"xmledge/internal/model/result"
	"xmledge/langs"
)

// Format returns an offer of that kind as an output format.
func (o *Offer) Format() result.Format {
	return func(ctx context.Context, env *langs.Env, w io.Writer) (result.Encoder, error) {
		s, err := o.open(ctx, env)
		if err != nil {
			return nil, err
		}
		e := &encoder{session: s, ctx: ctx, out: w}
		return e, e.write("header", func() []lua.LValue { return nil })
	}
}

type encoder struct {
	*session
	ctx   context.Context
	out   io.Writer
	count int
}

func (e *encoder) Encode(item langs.Item) error {
	e.count++
	return e.write("item", func() []lua.LValue { return []lua.LValue{e.toHandle(item), lua.LNumber(e.count)} })
}

func (e *encoder) End(complete bool) error {
	if !complete {
		return nil
	}
	return e.write("footer", func() []lua.LValue { return []lua.LValue{lua.LNumber(e.count)} })
}

// write writes what a callback returns, as a line. A slow reader costs the script no time.
func (e *encoder) write(callback string, arguments func() []lua.LValue) error {
	function, line := e.functions[callback], ""
	if function == nil {
		return nil
	}
	err := e.do(e.ctx, 1, func(L *lua.LState) {
		result := call(L, function, arguments()...)
		if text, ok := e.box.Text(result); ok {
			line = e.text(lua.LString(text)) + "\n"
		} else if result.Type() == lua.LTFunction {
			L.RaiseError("the format's result: got a function, want a string or nil; call a method, as in item:text()")
		} else if lua.LVAsBool(result) {
			L.RaiseError("the format's result: got a %s, want a string or nil", result.Type())
		}
	})
	if err == nil {
		_, err = io.WriteString(e.out, line)
	}
	return err
}
