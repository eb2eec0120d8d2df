package engine

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"xmledge/internal/ingest/mirror"
	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/internal/xml/xmlfiles"
	"xmledge/langs"
	"xmledge/store"
)

// DocumentColumns name the items of the rows that ListDocuments emits.
func DocumentColumns() []string {
	return []string{"file", "bytes", "root", "state", "repairs", "error"}
}

// ListDocuments emits a row for each document or failed file that a glob chooses, as
// collection() does, in order of path. An empty glob chooses all. Name spells each path.
func ListDocuments(ctx context.Context, snapshot *store.Snapshot, glob string, name func(path string) string, emit func(langs.Item) error) error {
	chooses, valid := xmlfiles.Chooser(glob)
	if !valid {
		return fmt.Errorf("%q is not a valid glob", glob)
	}
	for file, err := range snapshot.Files("") {
		if err == nil && chooses(file.Path) {
			var row langs.Row
			if row, err = documentRow(snapshot, file, name(file.Path)); err == nil {
				err = emit(row)
			}
		}
		if err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
	}
	return nil
}

func documentRow(snapshot *store.Snapshot, file store.File, name string) (langs.Row, error) {
	text := func(value string) langs.Item { return langs.Atom{Type: "xs:string", Value: value} }
	var size, root, failure langs.Item
	if file.Revision != 0 {
		document, err := snapshot.Document(file.Path)
		if err != nil {
			return langs.Row{}, err
		}
		size, root = langs.Atom{Type: "xs:integer", Value: strconv.FormatInt(file.Size, 10)}, text(rootName(document))
	}
	repairs := result.List{}
	for _, warning := range file.Warnings {
		repairs = append(repairs, placed(warning))
	}
	if file.Failure != nil {
		failure = text(placed(*file.Failure))
	}
	return langs.Row{Names: DocumentColumns(), Items: []langs.Item{text(name), size, root, text(stateOf(file)), repairs, failure}}, nil
}

func placed(r store.Remark) string { return fmt.Sprintf("%d:%d: %s", r.Line, r.Column, r.Message) }

// rootName returns the name of the first root element.
func rootName(document *tree.Document) string {
	for child := range document.Root().Children() {
		if child.Kind() == tree.Element {
			return child.Name().String()
		}
	}
	return ""
}

func stateOf(file store.File) string {
	switch {
	case file.Revision == 0:
		return "failed"
	case file.Failure != nil:
		return "stale"
	case mirror.Archived(file.Stamp) && file.Root != "": // What came from a pipe has no folder, and never had a file.
		return "archived"
	}
	return "ok"
}
