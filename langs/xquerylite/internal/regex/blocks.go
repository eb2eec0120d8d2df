package regex

import (
	_ "embed"
	"fmt"
	"strings"
)

// blocks has a line "FIRST LAST NAME" for each range of each Unicode block.
//
//go:embed blocks.txt
var blocks string

// block returns the characters of a block named as in \p{IsBasicLatin}.
func block(property string) (set, bool) {
	name, isBlock := strings.CutPrefix(property, "Is")
	var s set
	for line := range strings.Lines(blocks) {
		var r charRange
		if strings.HasSuffix(line, " "+name+"\n") {
			if _, err := fmt.Sscanf(line, "%X %X", &r.first, &r.last); err == nil {
				s = append(s, r)
			}
		}
	}
	return s, isBlock && s != nil
}
