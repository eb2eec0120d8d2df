package edit

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestLinesKeepTheirEnds(t *testing.T) {
	const mixed = "<a>\r\n<b/>\n<c/>\r<d/>\n</a>"
	for _, c := range []struct{ name, old, text, want string }{
		{"an insertion takes the file's", "", "1\n2\r3", "1\r\n2\r\n3"},
		{"a node has its own kind", "<a>\n</a>", "<a>\r\n1\r\n</a>", "<a>\n1\n</a>"},
		{"the source comes back raw", mixed, "<a>\r\n<c/>\r<b/>\n</a>", "<a>\r\n<c/>\r<b/>\n</a>"},
		{"a line is changed", mixed, "<a>\n<b/>\n<x/>\n<d/>\n</a>", "<a>\r\n<b/>\n<x/>\r<d/>\n</a>"},
		{"lines come and go", mixed, "<a>\r\n<x/>\r\n<b/>\r\n<c/>\r\n</a>", "<a>\r\n<x/>\n<b/>\n<c/>\r</a>"},
		{"CR CR LF", "<a>\r\r\n1\r\r\n</a>", "<a>\n\n2\n\n3\n</a>", "<a>\r\r\n2\r\r\n3\r\n</a>"},
		{"two ends do not become one", mixed, "<a>\n<b/>\n<c/>\n\n<d/>\n</a>", "<a>\r\n<b/>\n<c/>\r\r\n<d/>\n</a>"},
	} {
		if got := withLineEnds(c.text, c.old, "\r\n"); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestLinesKeepTheirEndsAmongManyChanges(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var old, text, want strings.Builder
	for n := range 20_000 {
		line, end := fmt.Sprintf("<n>%d</n>", n), []string{"\n", "\n", "\r\n", "\r"}[random.IntN(4)]
		old.WriteString(line + end)
		if n%20 == 5 {
			text.WriteString("<new/>\n")
			want.WriteString("<new/>\n")
		}
		if n%30 != 12 {
			text.WriteString(line + "\n")
			want.WriteString(line + end)
		}
	}
	if withLineEnds(text.String(), old.String(), "\n") != want.String() {
		t.Error("a line that stayed has another end")
	}
}
