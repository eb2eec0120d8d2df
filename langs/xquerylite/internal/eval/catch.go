package eval

import (
	"errors"
	"slices"
	"strings"

	"xmledge/langs/xquerylite/internal/xdm"
)

// Catch runs work on a frame whose run is suspended, and returns what would
// have ended the run. After a *Failure the frame can be used again.
func (f *Frame) Catch(work Run) (more bool, err error) {
	r := f.run
	depth, weight, arguments := r.depth, r.weight, len(r.arguments)
	defer func() { r.depth, r.weight, r.arguments = depth, weight, r.arguments[:arguments] }()
	defer catch(&err)
	return work(f), nil
}

// IsAboutData reports whether other data might have spared a query an error.
func IsAboutData(err error) bool {
	named, ok := errors.AsType[*xdm.Error](err)
	return ok && !strings.HasPrefix(named.Code, "XPST") && !slices.Contains([]string{"XPDY0002", "XPDY0130", "FODC0002", xdm.CodeUnsupported}, named.Code)
}
