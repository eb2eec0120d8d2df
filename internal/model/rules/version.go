package rules

import "fmt"

// Version returns a text that differs for rules that might answer differently.
// It is empty if there are none.
func (r *Rules) Version() string {
	version := ""
	for _, t := range r.Types() {
		version += fmt.Sprint(*t)
	}
	for _, key := range r.Keys() {
		version += fmt.Sprint(key)
	}
	if r.Weighted() {
		version += fmt.Sprint(r.weights)
	}
	return version
}
