package sandbox

import (
	"errors"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

const spaces = " \t\n\v\f\r"

// parseNumber reads a decimal number or a hexadecimal integer.
func parseNumber(text string) (lua.LNumber, bool) {
	text = strings.Trim(text, spaces)
	if len(text) > 2 && strings.EqualFold(text[:2], "0x") {
		n, err := strconv.ParseUint(text[2:], 16, 64)
		return lua.LNumber(n), err == nil
	}
	if strings.Trim(text, "0123456789+-.eE") != "" {
		return 0, false
	}
	n, err := strconv.ParseFloat(text, 64)
	return lua.LNumber(n), err == nil || errors.Is(err, strconv.ErrRange)
}

// IsWhole reports whether n is an integer that a float holds exactly.
func IsWhole(n lua.LNumber) bool {
	return math.Abs(float64(n)) <= 1<<53 && float64(n) == math.Trunc(float64(n))
}

// formatNumber writes an integer in full, and any other number to 14 digits as Lua does.
func formatNumber(n lua.LNumber) string {
	if IsWhole(n) {
		return strconv.FormatInt(int64(n), 10)
	}
	return strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(float64(n), 'g', 14, 64), "+"))
}

// Number returns a number, or text that is one, as a number.
func (b *Box) Number(value lua.LValue) (lua.LNumber, bool) {
	if n, ok := value.(lua.LNumber); ok {
		return n, true
	}
	text, _ := b.Text(value)
	return parseNumber(text)
}

// CheckNumber returns a Go function's nth argument as a number, or raises an error.
func CheckNumber(L *lua.LState, n int) lua.LNumber {
	number, ok := Of(L).Number(L.Get(n))
	if !ok {
		L.TypeError(n, lua.LTNumber)
	}
	return number
}

func toNumber(L *lua.LState) int {
	value, base := L.CheckAny(1), optInt(L, 2, 10)
	if base == 10 {
		if n, ok := Of(L).Number(value); ok {
			return Return(L, n)
		}
	} else if base < 2 || base > 36 {
		L.ArgError(2, "base out of range")
	} else if n, err := strconv.ParseInt(strings.Trim(CheckText(L, 1), spaces), base, 64); err == nil {
		return Return(L, lua.LNumber(n))
	}
	return Return(L, lua.LNil)
}

func textArithmetic() map[string]lua.LGFunction {
	functions := map[string]lua.LGFunction{
		"__unm": func(L *lua.LState) int { return Return(L, lua.LNumber(-operand(L, 1))) },
	}
	for name, operate := range map[string]func(x, y float64) float64{
		"__add": func(x, y float64) float64 { return x + y },
		"__sub": func(x, y float64) float64 { return x - y },
		"__mul": func(x, y float64) float64 { return x * y },
		"__div": func(x, y float64) float64 { return x / y },
		"__mod": func(x, y float64) float64 { return x - math.Floor(x/y)*y },
		"__pow": math.Pow,
	} {
		functions[name] = func(L *lua.LState) int {
			if method := L.GetMetaField(L.Get(2), name); method != lua.LNil && !isText(L.Get(2)) {
				L.Insert(method, 1)
				L.Call(2, 1)
				return 1
			}
			return Return(L, lua.LNumber(operate(operand(L, 1), operand(L, 2))))
		}
	}
	return functions
}

func operand(L *lua.LState, n int) float64 {
	b, value := Of(L), L.Get(n)
	number, ok := b.Number(value)
	if text, isText := b.Text(value); !ok && isText {
		L.RaiseError("attempt to perform arithmetic on the text %.40q", text)
	} else if !ok {
		L.RaiseError("attempt to perform arithmetic on a %s value", value.Type())
	}
	return float64(number)
}

func mathFunctions() map[string]lua.LGFunction {
	return map[string]lua.LGFunction{
		"log":    logarithm,
		"random": random,
		"randomseed": func(L *lua.LState) int {
			Of(L).seed(math.Float64bits(float64(CheckNumber(L, 1))))
			return 0
		},
	}
}

func logarithm(L *lua.LState) int {
	result := math.Log(float64(CheckNumber(L, 1)))
	if L.GetTop() > 1 {
		result /= math.Log(float64(CheckNumber(L, 2)))
	}
	return Return(L, lua.LNumber(result))
}

func (b *Box) seed(seed uint64) { b.random = rand.New(rand.NewPCG(seed, 0)) }

// random draws from the box's own generator, which always starts from the same seed.
func random(L *lua.LState) int {
	b := Of(L)
	if b.random == nil {
		b.seed(0)
	}
	if L.GetTop() == 0 {
		return Return(L, lua.LNumber(b.random.Float64()))
	}
	low, high := int64(1), int64(checkInt(L, 1))
	if L.GetTop() > 1 {
		low, high = high, int64(checkInt(L, 2))
	}
	if low > high {
		L.ArgError(L.GetTop(), "interval is empty")
	}
	return Return(L, lua.LNumber(low+b.random.Int64N(high-low+1)))
}
