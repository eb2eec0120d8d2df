package sandbox

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	lua "github.com/yuin/gopher-lua"
)

func stringFunctions() map[string]lua.LGFunction {
	return map[string]lua.LGFunction{
		"byte":    stringByte,
		"char":    stringChar,
		"find":    stringFind,
		"format":  stringFormat,
		"gmatch":  stringGmatch,
		"gsub":    stringGsub,
		"len":     func(L *lua.LState) int { return Return(L, lua.LNumber(len(CheckText(L, 1)))) },
		"lower":   func(L *lua.LState) int { return changeCase(L, unicode.ToLower) },
		"match":   stringMatch,
		"rep":     stringRep,
		"reverse": stringReverse,
		"sub":     stringSub,
		"upper":   func(L *lua.LState) int { return changeCase(L, unicode.ToUpper) },
	}
}

// optInt returns an optional whole-number argument, within what any platform's int holds.
func optInt(L *lua.LState, n, absent int) int {
	if L.Get(n) == lua.LNil {
		return absent
	}
	return checkInt(L, n)
}

func checkInt(L *lua.LState, n int) int {
	const largest = math.MaxInt32 - 1
	number := float64(CheckNumber(L, n))
	if math.IsNaN(number) {
		return 0
	}
	return int(max(min(number, largest), -largest))
}

// place turns a position that may count from the end into one that counts from 1.
func place(text string, position int) int {
	if position < 0 {
		return max(len(text)+position+1, 0)
	}
	return position
}

// between returns text from one position to another, both included.
func between(text string, from, to int) string {
	from, to = max(place(text, from), 1), min(place(text, to), len(text))
	if from > to {
		return ""
	}
	return text[from-1 : to]
}

func stringSub(L *lua.LState) int {
	return Return(L, Of(L).Copy(between(CheckText(L, 1), checkInt(L, 2), optInt(L, 3, -1))))
}

func stringByte(L *lua.LState) int {
	from := optInt(L, 2, 1)
	part := between(CheckText(L, 1), from, optInt(L, 3, from))
	if len(part) > maxResults {
		L.RaiseError("string slice too long")
	}
	for i := range len(part) {
		L.Push(lua.LNumber(part[i]))
	}
	return len(part)
}

func stringChar(L *lua.LState) int {
	text := make([]byte, L.GetTop())
	for i := range text {
		code := checkInt(L, i+1)
		if code < 0 || code > math.MaxUint8 {
			L.ArgError(i+1, "invalid value")
		}
		text[i] = byte(code)
	}
	return Return(L, lua.LString(text))
}

func stringRep(L *lua.LState) int {
	text, count := CheckText(L, 1), max(checkInt(L, 2), 0)
	Of(L).Reserve(int64(len(text)) * int64(count))
	return Return(L, lua.LString(strings.Repeat(text, count)))
}

func stringReverse(L *lua.LState) int {
	text := CheckText(L, 1)
	Of(L).Reserve(int64(len(text)))
	reversed := []byte(text)
	slices.Reverse(reversed)
	return Return(L, lua.LString(reversed))
}

// changeCase maps the letters of every script, and keeps bytes that are not UTF-8.
func changeCase(L *lua.LState, change func(rune) rune) int {
	text := CheckText(L, 1)
	Of(L).Reserve(int64(len(text)))
	var changed strings.Builder
	changed.Grow(len(text))
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError {
			changed.WriteString(text[:size])
		} else {
			changed.WriteRune(change(r))
		}
		text = text[size:]
	}
	return Return(L, lua.LString(changed.String()))
}
