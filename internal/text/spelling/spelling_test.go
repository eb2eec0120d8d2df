package spelling

import (
	"strings"
	"testing"
)

func TestNearest(t *testing.T) {
	known := []string{"count", "country", "county", "city", "city", "ID", "도서관"}
	for word, want := range map[string]string{
		"cuont":    "count",
		"countr":   "count country",
		"Country":  "country county",
		"cty":      "city",
		"id":       "ID",
		"도서간":      "도서관",
		"city":     "",
		"mountain": "",
		"":         "",
	} {
		if got := strings.Join(Nearest(word, known, 2), " "); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}
