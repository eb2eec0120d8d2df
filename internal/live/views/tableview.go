package views

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"xmledge/internal/model/window"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
	"xmledge/store"
)

// tableView is a view in XQuery-lite. The rows' expression runs with each
// document as its context, and the columns' with each item that this gives.
type tableView struct {
	rows    expression
	names   []string
	columns []expression
	version string
	around  *around // nil if a column may read anything
	// isRow gives its context node if that is a row. It is nil unless around covers what it reads.
	isRow langs.Query
}

// An expression is a compiled query of XQuery-lite.
type expression interface {
	langs.Query
	Around(ancestors *window.Need) (prefixes []string, bounded bool)
	Membership() langs.Query
	UnknownNames(*tree.Summary) []string
}

// separator joins the values of a cell that has several.
const separator = "; "

func newTableView(d store.ViewDefinition, registry *langs.Registry) (*tableView, error) {
	if err := checkRows(d.Text); err != nil {
		return nil, err
	}
	v := &tableView{version: "table 1"}
	var err error
	if v.rows, err = v.compile(d.Text, registry); err != nil {
		return nil, fmt.Errorf("the rows: %w", err)
	}
	for _, column := range d.Expressions {
		name, text, ok := strings.Cut(column, "=")
		if !ok {
			return nil, fmt.Errorf("got the column %q, want NAME=EXPR", column)
		}
		query, err := v.compile(text, registry)
		if err != nil {
			return nil, fmt.Errorf("the column %s: %w", name, err)
		}
		v.names, v.columns = append(v.names, name), append(v.columns, query)
	}
	return v, nil
}

// findAround is not part of compiling, which every reader of a view does.
func (v *tableView) findAround() {
	found := new(around)
	for _, column := range v.columns {
		prefixes, bounded := column.Around(&found.ancestors)
		if found.prefixes = append(found.prefixes, prefixes...); !bounded {
			return
		}
	}
	v.around = found
	if isRow, ok := v.rows.Membership().(expression); ok {
		if _, bounded := isRow.Around(new(window.Need)); bounded {
			prefixes, _ := isRow.Around(&found.ancestors)
			v.isRow, found.prefixes = isRow, append(found.prefixes, prefixes...)
		}
	}
}

// checkRows refuses the usual ways to begin with the whole store, and not with the document at hand.
func checkRows(text string) error {
	if regexp.MustCompile(`^[\s(]*((fn:)?doc|(for\s+\$\S+\s+in[\s(]+)?(fn:)?collection)\s*\(`).MatchString(text) {
		return errors.New("the rows are found in each document in turn, so doc() or collection() would repeat them for every one\n" +
			`To choose among documents, write: .[contains(document-uri(.), "/orders/")]//order`)
	}
	return nil
}

// nearby matches the usual columns, such as price/@unit and ../@id. Walking to those costs less than setting up a scan for each row.
var nearby = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^((\.\./)*@[\w-]+|([\w-]+/)*@?[\w-]+)$`) })

func (v *tableView) compile(text string, registry *langs.Registry) (expression, error) {
	if strings.Contains(text, "lua:") {
		for _, call := range regexp.MustCompile(`\blua:([\w-]+)\s*\(`).FindAllStringSubmatch(text, -1) {
			if registry.All().Functions[call[1]] == nil {
				return nil, missingPlugin{fmt.Errorf("no plugin registers the function lua:%s()", call[1])}
			}
			v.version = "table 1 " + registry.All().Version
		}
	}
	query, err := xquerylite.Language{}.Compile(text, langs.Options{NoIndex: nearby().MatchString(text)})
	if err != nil {
		return nil, err
	}
	return query.(expression), nil
}

func (v *tableView) Columns() []string { return v.names }
func (v *tableView) Version() string   { return v.version }

func (v *tableView) Rows(ctx context.Context, env *langs.Env, document tree.Node, emit func([]langs.Item) error) error {
	return v.eachItem(ctx, env, document, v.rowMaker(ctx, env, document, emit))
}

// eachItem visits the items that the rows are made from.
func (v *tableView) eachItem(ctx context.Context, env *langs.Env, document tree.Node, visit func(langs.Item) error) error {
	inDocument := *env
	inDocument.Context, inDocument.Within = document, []tree.Node{document}
	return langs.Run(ctx, v.rows, &inDocument, 0, visit)
}

// rowMaker returns what computes an item's columns, and passes them to emit.
func (v *tableView) rowMaker(ctx context.Context, env *langs.Env, document tree.Node, emit func([]langs.Item) error) func(langs.Item) error {
	inRow, values := *env, make([]langs.Item, len(v.columns))
	return func(row langs.Item) (err error) {
		inRow.Context = row
		for i, column := range v.columns {
			if values[i], err = cell(ctx, column, &inRow); err != nil {
				return atRow(row, document, fmt.Errorf("the column %s: %w", v.names[i], brief(err)))
			}
		}
		return atRow(row, document, emit(values))
	}
}

// cell returns nil for no item, and text for several.
func cell(ctx context.Context, column langs.Query, env *langs.Env) (value langs.Item, err error) {
	var joined strings.Builder
	count := 0
	err = langs.Run(ctx, column, env, 0, func(item langs.Item) error {
		if count++; count == 1 {
			value = item
			return nil
		}
		for _, part := range []langs.Item{value, item}[min(count-2, 1):] {
			text, err := textOf(part, maxCellBytes-joined.Len())
			if err != nil {
				return err
			}
			joined.WriteString(text + separator)
		}
		return nil
	})
	if count > 1 {
		value = langs.Atom{Type: "xs:string", Value: strings.TrimSuffix(joined.String(), separator)}
	}
	return value, err
}

// atRow adds to an error the line of the row's node, if that is in the document.
func atRow(row langs.Item, document tree.Node, err error) error {
	if node, ok := row.(tree.Node); ok && err != nil && node.Root().Is(document) {
		return fmt.Errorf("line %d: %w", node.Line(), err)
	}
	return err
}

// brief leaves out a query error's excerpt and hint, so that it fits on a line.
func brief(err error) error {
	if fault, ok := err.(*langs.Error); ok {
		return &langs.Error{Code: fault.Code, Message: fault.Message, Offset: -1, Cause: fault.Cause}
	}
	return err
}
