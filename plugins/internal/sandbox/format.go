package sandbox

import (
	"fmt"
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// stringFormat follows C's printf, except that %s counts characters and not bytes.
func stringFormat(L *lua.LState) int {
	template := CheckText(L, 1)
	return Return(L, Of(L).Build(func(w *Builder) {
		for argument := 2; ; {
			plain, rest, found := strings.Cut(template, "%")
			if w.Add(plain); !found {
				return
			}
			options, verb := readDirective(L, rest)
			if template = rest[len(options)+1:]; verb == '%' {
				w.Add("%")
				continue
			}
			formatArgument(L, w, argument, options, verb)
			argument++
		}
	}))
}

// readDirective reads the flags, width and precision after a %, and then the verb.
func readDirective(L *lua.LState, text string) (options string, verb byte) {
	end := 0
	skip := func(allowed string, most int) bool {
		from := end
		for end < len(text) && end-from < most && strings.IndexByte(allowed, text[end]) >= 0 {
			end++
		}
		return end > from
	}
	const digits = "0123456789"
	skip("-+ #0", 5)
	if skip(digits, 2); skip(".", 1) {
		skip(digits, 2)
	}
	if skip(digits, 1) {
		L.RaiseError("invalid format (width or precision too long)")
	}
	if end == len(text) {
		L.RaiseError("invalid format (it ends inside a directive)")
	}
	return text[:end], text[end]
}

func formatArgument(L *lua.LState, w *Builder, n int, options string, verb byte) {
	switch verb {
	case 'c':
		w.Add(string([]byte{byte(checkInt(L, n))}))
	case 'd', 'i', 'u':
		fmt.Fprintf(w, "%"+options+"d", wholeNumber(L, n))
	case 'o', 'x', 'X':
		fmt.Fprintf(w, "%"+options+string(verb), uint64(wholeNumber(L, n)))
	case 'e', 'E', 'f', 'g', 'G':
		formatFloat(w, CheckNumber(L, n), options, verb)
	case 'q':
		addQuoted(w, CheckText(L, n))
	case 's':
		if text := Describe(L, L.CheckAny(n)); options == "" {
			w.Add(text)
		} else {
			fmt.Fprintf(w, "%"+options+"s", text)
		}
	default:
		L.RaiseError("invalid option '%%%c' to 'format'", verb)
	}
}

func wholeNumber(L *lua.LState, n int) int64 {
	number := float64(CheckNumber(L, n))
	if !(math.Abs(number) < 1<<63) {
		L.ArgError(n, "number has no integer representation")
	}
	return int64(number)
}

func formatFloat(w *Builder, number lua.LNumber, options string, verb byte) {
	if f := float64(number); math.IsInf(f, 0) || math.IsNaN(f) {
		w.Add(formatNumber(number))
		return
	}
	if !strings.Contains(options, ".") {
		options += ".6"
	}
	fmt.Fprintf(w, "%"+options+string(verb), float64(number))
}

func addQuoted(w *Builder, text string) {
	const special = "\"\\\n\r\x00"
	escapes := [...]string{`\"`, `\\`, "\\\n", `\r`, `\000`}
	w.Add(`"`)
	for at := strings.IndexAny(text, special); at >= 0; at = strings.IndexAny(text, special) {
		w.Add(text[:at])
		w.Add(escapes[strings.IndexByte(special, text[at])])
		text = text[at+1:]
	}
	w.Add(text)
	w.Add(`"`)
}
