package functions

import (
	"cmp"
	"strings"

	"xmledge/langs/xquerylite/internal/regex"
	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addRegexes() {
	l.scalar("matches(string?, string, [string]) boolean", matches)
	l.scalar("replace(string?, string, string, [string]) string", replace)
	l.stream("tokenize(string?, [string], [string]) string*", withSingles(tokenize))
}

func matches(c Context, args []xdm.Item) (xdm.Atomic, error) {
	re, err := c.Regexes().Compile(args[1].String(), optional(args, 2).String())
	if err != nil {
		return nil, err
	}
	found, err := re.Matches(args[0].String())
	return xdm.Boolean(found), err
}

// compileSeparator compiles a pattern that may not match the empty string.
func compileSeparator(c Context, pattern, flags string) (*regex.Regex, error) {
	re, err := c.Regexes().Compile(pattern, flags)
	if err == nil && re.MatchesEmpty() {
		return nil, xdm.Errorf("FORX0003", "the pattern %s matches the empty string", xdm.Quote(pattern))
	}
	return re, err
}

func replace(c Context, args []xdm.Item) (xdm.Atomic, error) {
	input, template, flags := args[0].String(), args[2].String(), optional(args, 3).String()
	re, err := compileSeparator(c, args[1].String(), flags)
	if err != nil {
		return nil, err
	}
	literal := strings.Contains(flags, "q") || !strings.ContainsAny(template, `\$`)
	if !literal && !isTemplate(template) {
		return nil, xdm.Errorf("FORX0004", `in the replacement %s, $ needs a digit after it, and \ needs \ or $`, xdm.Quote(template))
	}
	var result strings.Builder
	done := 0
	err = re.Each(input, func(match regex.Match) error {
		result.WriteString(input[done:match[0]])
		if done = match[1]; literal {
			result.WriteString(template)
		} else if err := expand(c, &result, template, input, match); err != nil {
			return err
		}
		return cmp.Or(c.Err(), checkRoom(c, result.Len()))
	})
	return xdm.String(result.String() + input[done:]), err
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func isTemplate(template string) bool {
	for i := 0; i < len(template); i++ {
		b := template[i]
		if b != '\\' && b != '$' {
			continue
		}
		i++
		if i == len(template) || b == '$' && !isDigit(template[i]) || b == '\\' && template[i] != '\\' && template[i] != '$' {
			return false
		}
	}
	return true
}

// expand writes a valid template with its $N replaced by the groups of match.
func expand(c Context, out *strings.Builder, template, input string, match regex.Match) error {
	for i := 0; i < len(template); i++ {
		switch template[i] {
		case '\\':
			i++
			out.WriteByte(template[i])
		case '$':
			group := 0
			for ; i+1 < len(template) && isDigit(template[i+1]); i++ {
				longer := group*10 + int(template[i+1]-'0')
				if longer > max(9, match.Groups()) {
					break
				}
				group = longer
			}
			out.WriteString(match.Group(input, group))
			if err := checkRoom(c, out.Len()); err != nil {
				return err
			}
		default:
			out.WriteByte(template[i])
		}
	}
	return nil
}

func tokenize(c Context, args []xdm.Item, yield xdm.Yield) error {
	input := args[0].String()
	if len(args) == 1 {
		for token := range strings.FieldsFuncSeq(input, xdm.IsSpace) {
			if err := yield(xdm.Item{Atom: xdm.String(token)}); err != nil {
				return err
			}
		}
		return nil
	}
	re, err := compileSeparator(c, args[1].String(), optional(args, 2).String())
	if err != nil || input == "" {
		return err
	}
	done := 0
	err = re.Each(input, func(separator regex.Match) error {
		token := input[done:separator[0]]
		done = separator[1]
		return yield(xdm.Item{Atom: xdm.String(token)})
	})
	if err != nil {
		return err
	}
	return yield(xdm.Item{Atom: xdm.String(input[done:])})
}
