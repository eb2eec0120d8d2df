package engine

import (
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xinclude"
	"xmledge/langs"
)

// noticeIncludes tells of the include elements that were left as written, since an answer lacks what they name.
func noticeIncludes(env *langs.Env) {
	if env.Notice == nil || env.Snapshot == nil {
		return
	}
	summary, err := env.Snapshot.Summary()
	if err != nil {
		return // The query has been answered without it.
	}
	var count int64
	for _, path := range summary.Paths {
		if path != nil && path.Kind == tree.Element && xinclude.Is(path.Name.Space, path.Name.Local, "include") {
			count += path.Count
		}
	}
	if count > 0 {
		env.Noticef("the documents have xi:include elements (%d) that were left as written; --xinclude, for index, watch or --in, reads what they name", count)
	}
}
