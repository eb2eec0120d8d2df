// Package spelling finds the names that a mistyped one may have been meant as.
//
// A name and the known names come in, and the nearest few go out. Nearest is all of it.
package spelling

import (
	"cmp"
	"slices"
	"strings"
)

// Nearest returns at most limit of the candidates that are a slip or two away
// from word, nearest first. Letter case costs nothing. Word itself is left out.
func Nearest(word string, candidates []string, limit int) []string {
	typed := []rune(strings.ToLower(word))
	allowed := min((len(typed)+1)/4, 3)
	distances := map[string]int{}
	var near []string
	for _, candidate := range candidates {
		known := []rune(strings.ToLower(candidate))
		if _, seen := distances[candidate]; seen || candidate == word || max(len(known)-len(typed), len(typed)-len(known)) > allowed {
			continue
		}
		if distances[candidate] = distance(typed, known); distances[candidate] <= allowed {
			near = append(near, candidate)
		}
	}
	slices.SortFunc(near, func(a, b string) int { return cmp.Or(distances[a]-distances[b], strings.Compare(a, b)) })
	return near[:min(limit, len(near))]
}

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			best := min(old[j+1], row[j], old[j]) + 1
			if a[i] == b[j] {
				best = min(best, old[j])
			}
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				best = min(best, older[j-1]+1)
			}
			row[j+1] = best
		}
	}
	return row[len(b)]
}
