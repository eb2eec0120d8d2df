package xmledge

import (
	"slices"
	"strings"

	"xmledge/internal/model/result"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
)

// Item is one result of a query. It has the members of the command line's JSON.
type Item struct {
	// Type is a kind of node such as "element", an atomic type such as "xs:integer", "row" or "list".
	Type  string `json:"type"`
	Value string `json:"value"`
	// XML is a node, serialised to stand alone.
	XML string `json:"xml,omitempty"`

	// File and Line say where a stored node begins. Label names it to an Edit, and
	// Revision is that of its document. Path is its names and positions.
	File     string `json:"file,omitempty"`
	Line     int64  `json:"line,omitempty"`
	Label    string `json:"label,omitempty"`
	Path     string `json:"path,omitempty"`
	Revision int64  `json:"revision,omitempty"`

	// Columns are a row's items by name, such as the variables of a regular path query. A missing value has no entry.
	Columns map[string]Item `json:"columns,omitempty"`
	// Items are a list's. A missing value is the zero Item.
	Items []Item `json:"items,omitempty"`
}

// Hit is an element that a search found.
type Hit struct {
	Item
	Score float64 `json:"score"`
	// Snippet is the text around the words, and Marks are their byte ranges in it.
	Snippet string   `json:"snippet"`
	Marks   [][2]int `json:"marks,omitempty"`
	// Fields are a fragment's named values, when the Unit is a fragment type.
	Fields map[string][]string `json:"fields,omitempty"`
	// Truncated marks a hit of over 64 KB, which has no XML and only the first 4 KB of its Value.
	Truncated bool `json:"truncated,omitempty"`
}

// A detacher copies items out of one snapshot. Like any reader of nodes, it may panic with a tree.Fault.
type detacher struct {
	locator result.Locator
}

func (d *detacher) item(item langs.Item) Item {
	if node, ok := result.NodeOf(item); ok {
		detached := d.place(node)
		detached.Value, detached.XML = strings.Clone(node.String()), node.XML()
		return detached
	}
	// A value may be a part of a block, which it would keep in memory.
	detached := Item{Type: result.TypeOf(item), Value: strings.Clone(item.String())}
	if list, ok := item.(result.Sequence); ok {
		detached.Type, detached.Items = "list", make([]Item, len(list))
		for i, value := range list {
			if value != nil {
				detached.Items[i] = d.item(value)
			}
		}
	}
	if row, ok := item.(langs.Row); ok {
		detached.Type, detached.Columns = "row", make(map[string]Item, len(row.Names))
		for i, cell := range row.Items {
			if cell != nil {
				detached.Columns[row.Names[i]] = d.item(cell)
			}
		}
	}
	return detached
}

// place returns a node's item without its content.
func (d *detacher) place(node tree.Node) Item {
	item := Item{Type: node.Kind().String()}
	if at, stored := d.locator.Locate(node); stored {
		item.File, item.Line, item.Label, item.Path, item.Revision = at.File, at.Line, at.Label, at.Path, at.Revision
	}
	return item
}

func (d *detacher) hit(item langs.Item) Hit {
	found, ok := item.(langs.Hit)
	if !ok {
		return Hit{Item: d.item(item)}
	}
	hit := Hit{Score: found.Score, Snippet: strings.Clone(found.Snippet), Marks: slices.Clone(found.Marks)}
	if hit.Truncated = result.SourceSize(found.Node) > result.LargeHit; hit.Truncated {
		hit.Item = d.place(found.Node)
		hit.Value = result.StartOfValue(found.Node, result.LargeHitValue)
	} else {
		hit.Item = d.item(found.Node)
	}
	if len(found.Fields) > 0 {
		hit.Fields = make(map[string][]string, len(found.Fields))
	}
	for _, field := range found.Fields {
		hit.Fields[field.Name] = slices.Clone(field.Values)
	}
	return hit
}
