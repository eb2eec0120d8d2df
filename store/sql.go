package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/semaphore"
	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// SQLReader is told what a user's SQL reads and gives.
type SQLReader struct {
	// Memory, unless 0, is the statement's budget in bytes. A value or a row may take a quarter of it.
	Memory int64
	// Variables are bound to :NAME, $NAME and @NAME.
	Variables map[string]any
	// Tables, if not nil, is given the names that a statement which does not compile may mean as
	// tables. Those that it returns last as long as the statement. It may read the snapshot.
	Tables func(ctx context.Context, names []string) ([]SQLTable, error)
	// Table is called for each table, before anything is read. An error stops the statement.
	Table func(name string) error
	// Column, if not nil, is likewise told of each column. Warn, if not nil, takes remarks on the statement.
	Column func(table, name string)
	Warn   func(text string)
	// Rows is called once, unless the statement is refused. Each visits the rows;
	// a value is nil, an int64, a float64, a string, a []byte or a time.Time.
	Rows func(columns []string, each func(visit func(values []any) error) error) error
}

// SQL runs one statement that only reads, and closes the snapshot.
//
// An authorizer lets SQLite compile nothing but reading. Behind it, the
// connection is query-only, may attach no file, and is in a transaction that it
// may not end, where there can be no VACUUM. It is not used again.
func (s *Snapshot) SQL(ctx context.Context, text string, reader SQLReader) error {
	g := &sqlGuard{c: s.c, SQLReader: reader, queued: semaphore.NewWeighted(queuedBytes)}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	rows, columns, err := g.query(ctx, text)
	if s.c = nil; err != nil {
		g.c.close()
		return err
	}
	// Past its first row SQLite cannot be interrupted, so it runs where it can be left behind.
	found := make(chan []any, 16)
	var failure error
	go func() {
		defer close(found)
		defer g.c.close()
		defer rows.Close()
		failure = g.send(ctx, rows, len(columns), found)
	}()
	return reader.Rows(columns, func(visit func([]any) error) error {
		for {
			select {
			case <-ctx.Done():
				return context.Cause(ctx)
			case values, more := <-found:
				if !more {
					return failure
				}
				if err := visit(values); err != nil {
					return err
				}
				g.queued.Release(weightOf(values))
			}
		}
	})
}

func (g *sqlGuard) query(ctx context.Context, text string) (*sql.Rows, []string, error) {
	tokens := tokenize(text)
	if countStatements(tokens) != 1 {
		return nil, nil, errors.New("give exactly one SQL statement")
	}
	if err := g.c.exemptForeignTables(); err != nil {
		return nil, nil, err
	}
	if err := g.provideTables(ctx, text, tokens); err != nil {
		return nil, nil, err
	}
	if err := g.install(); err != nil {
		return nil, nil, err
	}
	if err := g.checkQuotes(ctx, text, tokens); err != nil {
		return nil, nil, err
	}
	rows, err := g.c.conn.QueryContext(ctx, text, g.arguments()...)
	if err != nil {
		return nil, nil, g.explain(err)
	}
	columns, err := rows.Columns()
	if err != nil {
		rows.Close()
	}
	return rows, columns, err
}

func (g *sqlGuard) arguments() (arguments []any) {
	for name, value := range g.Variables {
		arguments = append(arguments, sql.Named(name, value))
	}
	return arguments
}

func (g *sqlGuard) send(ctx context.Context, rows *sql.Rows, columns int, found chan<- []any) error {
	types, err := rows.ColumnTypes()
	if err != nil {
		return err
	}
	for rows.Next() {
		values, pointers := receivers(columns)
		if err := rows.Scan(pointers...); err != nil {
			return err
		}
		for i, value := range values {
			if x, isReal := value.(float64); isReal && types[i].DatabaseTypeName() == "" {
				values[i] = withoutNoise(x)
			}
		}
		if g.queued.Acquire(ctx, weightOf(values)) != nil {
			return context.Cause(ctx)
		}
		select {
		case found <- values:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return g.explain(rows.Err())
}

// queuedBytes bounds the rows that wait for their reader. A larger row waits alone.
const queuedBytes = 1 << 20

func weightOf(values []any) (bytes int64) {
	for _, value := range values {
		switch value := value.(type) {
		case string:
			bytes += int64(len(value))
		case []byte:
			bytes += int64(len(value))
		}
	}
	return min(bytes, queuedBytes)
}

type sqlGuard struct {
	queued *semaphore.Weighted
	c      *connection
	SQLReader
	refusal error
}

var errOnlyReads = errors.New("the store is read-only to SQL: give a SELECT, or a PRAGMA that describes tables")

func (g *sqlGuard) install() error {
	c := g.c
	if err := c.script("PRAGMA query_only = ON"); err != nil {
		return err
	}
	if _, err := sqlite.Limit(c.conn, codes.SQLITE_LIMIT_ATTACHED, 0); err != nil {
		return err
	}
	if g.Memory > 0 {
		if _, err := sqlite.Limit(c.conn, codes.SQLITE_LIMIT_LENGTH, int(g.longestValue())); err != nil {
			return err
		}
	}
	return g.setAuthorizer(g.authorize)
}

// longestValue leaves room for a value's copies on its way to the output.
func (g *sqlGuard) longestValue() int64 { return min(g.Memory/4, math.MaxInt32) }

func (g *sqlGuard) authorize(action sqlite.AuthorizerActionCode, first, second, _, _ string) sqlite.AuthorizerReturnCode {
	err := errOnlyReads
	switch {
	case action == sqlite.AuthRead:
		if err = g.Table(first); g.Column != nil {
			g.Column(first, second)
		}
	case action == sqlite.AuthSelect, action == sqlite.AuthRecursive,
		action == sqlite.AuthFunction && !strings.EqualFold(second, "load_extension"),
		action == sqlite.AuthPragma && onlyDescribes(strings.ToLower(first), second):
		err = nil
	}
	if err == nil {
		return sqlite.AuthorizerOK
	}
	g.refusal = err
	return sqlite.AuthorizerDeny
}

func onlyDescribes(pragma, argument string) bool {
	describing := []string{"table_info", "table_xinfo", "table_list", "index_list", "index_info", "index_xinfo", "function_list", "compile_options"}
	// These would set, if they had an argument.
	asking := []string{"page_size", "page_count", "freelist_count", "user_version", "application_id", "journal_mode", "encoding"}
	return slices.Contains(describing, pragma) || argument == "" && slices.Contains(asking, pragma)
}

func (g *sqlGuard) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case g.refusal != nil:
		return g.refusal
	case g.Memory > 0 && sqliteCode(err) == codes.SQLITE_TOOBIG:
		return fmt.Errorf("SQL: a value or a row is longer than the %s that the memory limit allows: select less, or raise --memory", humanize.IBytes(uint64(g.longestValue())))
	case g.Memory > 0 && sqliteCode(err) == codes.SQLITE_NOMEM:
		return fmt.Errorf("SQL: the statement needs more than the memory limit of %s: select less, or raise --memory", humanize.IBytes(uint64(g.Memory)))
	case strings.Contains(err.Error(), "cannot VACUUM"):
		return errOnlyReads
	}
	if mistake, ok := strings.CutPrefix(err.Error(), "SQL logic error: "); ok {
		if mistake = strings.TrimSuffix(mistake, " (1)"); isAboutReservedName(mistake) {
			mistake += "; if that is a name, put it in double quotes"
		}
		return errors.New("SQL: " + mistake)
	}
	return g.c.explain(err)
}

// isAboutReservedName reports whether SQLite complains of one of the keywords that elements are often named after.
func isAboutReservedName(mistake string) bool {
	word, isSyntax := strings.CutSuffix(strings.TrimPrefix(strings.ToLower(mistake), `near "`), `": syntax error`)
	return isSyntax && strings.Contains(" order group index table to from values default check transaction references set case limit ", " "+word+" ")
}
