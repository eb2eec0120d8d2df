package xmlscan

import (
	"errors"
	"strings"
	"testing"
)

func TestExcerptSurroundsTheFault(t *testing.T) {
	for text, want := range map[string]Excerpt{
		"<a>\r\n1\r\n2\r\n등대 </b>\r\n4\r\n5\r\n6</a>": {"1\n2\n등대 ", "</b>\n4\n5"},
		"<a>\r\n</b>": {"<a>\n", "</b>"},
		"<a>" + strings.Repeat("<b/>\n", 50_000) + "x\uFFFFy</a>": {"<b/>\n<b/>\nx", "\uFFFFy</a>"},
	} {
		s := New(strings.NewReader(text), Options{})
		var err error
		for err == nil {
			_, err = s.Next()
		}
		fault, _ := errors.AsType[*Error](err)
		if got := s.Excerpt(fault); got != want {
			t.Errorf("%v: got %q, want %q", err, got, want)
		}
	}
}
