package functions

import (
	"strings"

	"xmledge/langs/xquerylite/internal/regex"
	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addRegexes() {
	l.scalar("matches(string?, string, [string]) boolean", matches)
	l.scalar("replace(string?, string, string, [string]) string", replace)
	l.stream("tokenize(string?, [string], [string]) string*", withSingles(tokenize))
}

func matches(c Context, args []xdm.Item) (xdm.Item, error) {
	re, err := c.Regexes().Compile(text(args[1]), text(optional(args, 2)))
	if err != nil {
		return nil, err
	}
	found, err := re.Matches(text(args[0]))
	return xdm.Boolean(found), err
}

// findAll returns the matches of a pattern that may not match the empty string.
func findAll(c Context, input, pattern, flags string) ([]regex.Match, error) {
	re, err := c.Regexes().Compile(pattern, flags)
	if err != nil {
		return nil, err
	}
	if re.MatchesEmpty() {
		return nil, xdm.Errorf("FORX0003", "the pattern %s matches the empty string", xdm.Quote(pattern))
	}
	return re.FindAll(input)
}

func replace(c Context, args []xdm.Item) (xdm.Item, error) {
	input, template, flags := text(args[0]), text(args[2]), text(optional(args, 3))
	found, err := findAll(c, input, text(args[1]), flags)
	if err != nil {
		return nil, err
	}
	literal := strings.Contains(flags, "q") || !strings.ContainsAny(template, `\$`)
	if !literal && !isTemplate(template) {
		return nil, xdm.Errorf("FORX0004", `in the replacement %s, $ needs a digit after it, and \ needs \ or $`, xdm.Quote(template))
	}
	var result strings.Builder
	done := 0
	for _, match := range found {
		result.WriteString(input[done:match[0]])
		if done = match[1]; literal {
			result.WriteString(template)
		} else {
			expand(&result, template, input, match)
		}
		if err := checkRoom(c, result.Len()); err != nil {
			return nil, err
		}
	}
	return xdm.String(result.String() + input[done:]), nil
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
func expand(out *strings.Builder, template, input string, match regex.Match) {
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
		default:
			out.WriteByte(template[i])
		}
	}
}

func tokenize(c Context, args []xdm.Item, yield xdm.Yield) error {
	input := text(args[0])
	if len(args) == 1 {
		for token := range strings.FieldsFuncSeq(input, xdm.IsSpace) {
			if err := yield(xdm.String(token)); err != nil {
				return err
			}
		}
		return nil
	}
	separators, err := findAll(c, input, text(args[1]), text(optional(args, 2)))
	if err != nil || input == "" {
		return err
	}
	done := 0
	for _, separator := range separators {
		if err := yield(xdm.String(input[done:separator[0]])); err != nil {
			return err
		}
		done = separator[1]
	}
	return yield(xdm.String(input[done:]))
}
