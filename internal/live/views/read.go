package views

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"xmledge/langs"
	"xmledge/store"
)

// Info describes a view.
type Info struct {
	Name string         `json:"name"`
	Kind store.ViewKind `json:"kind"`
	// Text is the rows' expression, the regular path query, or the name of the plugin's view.
	Text string `json:"text"`
	// Expressions are a table view's columns, each NAME=EXPR.
	Expressions []string `json:"expressions,omitempty"`
	// Origin is the settings file that declares it, if one does.
	Origin  string             `json:"origin,omitempty"`
	Columns []store.ViewColumn `json:"columns"`
	// Current says that it reflects every document.
	Current bool `json:"current"`
	// Problem says why this process cannot keep it as it is declared, if that is so.
	Problem string `json:"problem,omitempty"`
	// Warnings are about columns that may not hold what their readers expect.
	Warnings []string `json:"warnings,omitempty"`
	// Failed may be cut short; FailedTotal counts them all.
	Failed      []Failure `json:"failed"`
	FailedTotal int64     `json:"failed_total"`
	// Rows is nil unless they were counted.
	Rows *int64 `json:"rows,omitempty"`
}

// Failure is a document for which a view could make no rows.
type Failure struct {
	File    string `json:"file"`
	Message string `json:"message"`
}

// List describes the views, by name, each with at most maxFailed failures, or all
// if that is negative. Its cost does not grow with their rows.
func (k Keeper) List(s *store.Snapshot, maxFailed int) ([]Info, error) {
	return k.list(s, maxFailed, false)
}

// Count is List with each view's rows counted.
func (k Keeper) Count(s *store.Snapshot, maxFailed int) ([]Info, error) {
	return k.list(s, maxFailed, true)
}

func (k Keeper) list(s *store.Snapshot, maxFailed int, counted bool) ([]Info, error) {
	stored, err := k.wanted(s)
	infos := make([]Info, len(stored))
	for i := 0; err == nil && i < len(stored); i++ {
		infos[i], err = k.describe(s, &stored[i], maxFailed, counted)
	}
	return infos, err
}

// wanted returns the views as the settings would have them, by name. Those that are yet to be added have no ID.
func (k Keeper) wanted(s *store.Snapshot) ([]store.View, error) {
	stored, err := s.Views()
	drop, add := k.differences(stored)
	stored = slices.DeleteFunc(stored, func(v store.View) bool {
		return slices.ContainsFunc(drop, func(dropped store.View) bool { return dropped.ID == v.ID })
	})
	for _, d := range add {
		stored = append(stored, store.View{ViewDefinition: d})
	}
	slices.SortFunc(stored, func(a, b store.View) int { return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) })
	return stored, err
}

func (k Keeper) describe(s *store.Snapshot, v *store.View, maxFailed int, counted bool) (info Info, err error) {
	j := k.judge(s, v)
	info = Info{
		Name: v.Name, Kind: v.Kind, Text: v.Text, Expressions: v.Expressions, Origin: v.Origin,
		Columns: append([]store.ViewColumn{}, v.Columns...), Current: j.current, Failed: []Failure{}, FailedTotal: v.Failures,
	}
	if j.fault != nil && !(k.Guest && j.current) {
		info.Problem = j.fault.Error()
	} else if v.Origin == "" && declares(k.Settings.Views, v.Name) {
		info.Problem = "it was added by a command, and hides the view of that name in " + k.Settings.File
	}
	warnings, err := warningsOf(s, v, j.recipe)
	for _, w := range warnings {
		info.Warnings = append(info.Warnings, w.text)
	}
	if counted && err == nil {
		info.Rows = new(int64)
		*info.Rows, err = s.CountViewRows(v)
	}
	if err != nil || v.Failures == 0 || maxFailed == 0 {
		return info, err
	}
	err = s.ViewFailures(v, func(path, message string) bool {
		info.Failed = append(info.Failed, Failure{path, message})
		return len(info.Failed) != maxFailed
	})
	return info, err
}

// StaleError reports a view that does not reflect the documents as they are now.
type StaleError struct {
	Name string
	// Cause says why this process cannot bring it up to date; nil if it can.
	Cause error
}

func (e *StaleError) Error() string {
	if e.Cause != nil {
		return fmt.Sprintf("the view %s is out of date, and cannot be brought up to date: %v", e.Name, e.Cause)
	}
	return fmt.Sprintf("the view %s is not yet up to date: try again, or run `xmledge view refresh %[1]s`", e.Name)
}

func (k Keeper) checkCurrent(s *store.Snapshot, v *store.View) error {
	if !s.HasCurrentIndexes() {
		return store.ErrNeedsRebuild
	}
	if j := k.judge(s, v); !j.current {
		return &StaleError{v.Name, j.fault}
	}
	return nil
}

// Table is a current view in a snapshot.
type Table struct {
	// Info has a few of the failures, and no count of the rows.
	Info
	snapshot *store.Snapshot
	view     *store.View
}

// Open returns a view's table, a *NotFoundError or a *StaleError.
func (k Keeper) Open(s *store.Snapshot, name string) (*Table, error) {
	stored, err := k.wanted(s)
	if err != nil {
		return nil, err
	}
	v, err := find(stored, name)
	if err == nil {
		err = k.checkCurrent(s, v)
	}
	if err != nil {
		return nil, err
	}
	info, err := k.describe(s, v, loggedFailures, false)
	return &Table{info, s, v}, err
}

// Names returns the names of the columns.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, column := range t.Columns {
		names[i] = column.Name
	}
	return names
}

// Count returns the number of rows.
func (t *Table) Count() (int64, error) { return t.snapshot.CountViewRows(t.view) }

// Each passes the rows from an offset on to emit, each a langs.Row of atoms, in
// the order of their documents. It stops with emit's error.
func (t *Table) Each(ctx context.Context, offset int64, emit func(langs.Item) error) error {
	names := t.Names()
	return t.snapshot.ViewRows(t.view, offset, func(values []any) error {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		row := rowOf(names, values)
		for i, column := range t.Columns {
			if column.Type == store.BooleanColumn && values[i] != nil {
				row.Items[i] = langs.Atom{Type: "xs:boolean", Value: strconv.FormatBool(values[i] != int64(0))}
			}
		}
		return emit(row)
	})
}

func rowOf(names []string, values []any) langs.Row {
	row := langs.Row{Names: names, Items: make([]langs.Item, len(values))}
	for i, value := range values {
		switch value := value.(type) {
		case int64:
			row.Items[i] = langs.Atom{Type: "xs:integer", Value: strconv.FormatInt(value, 10)}
		case float64:
			row.Items[i] = langs.Atom{Type: "xs:double", Value: formatReal(value)}
		case string:
			row.Items[i] = langs.Atom{Type: "xs:string", Value: strings.ToValidUTF8(value, "\uFFFD")}
		case []byte:
			row.Items[i] = langs.Atom{Type: "xs:string", Value: fmt.Sprintf("%X", value)}
		case time.Time:
			row.Items[i] = langs.Atom{Type: "xs:dateTime", Value: value.Format(time.RFC3339Nano)}
		}
	}
	return row
}

// formatReal uses an exponent only where a spreadsheet would.
func formatReal(n float64) string {
	switch size := math.Abs(n); {
	case math.IsInf(n, 1):
		return "INF"
	case math.IsInf(n, -1):
		return "-INF"
	case size == 0 || size >= 1e-6 && size < 1e21:
		return strconv.FormatFloat(n, 'f', -1, 64)
	}
	return strconv.FormatFloat(n, 'E', -1, 64)
}
