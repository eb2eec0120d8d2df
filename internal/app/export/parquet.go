package export

import (
	"cmp"
	"errors"
	"math/big"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"xmledge/internal/live/tables"
	"xmledge/internal/model/result"
	"xmledge/internal/text/scalar"
	"xmledge/langs"
)

type parquetFile struct {
	*job
	file *os.File
}

func createParquet(j *job, path string) (writer, error) {
	file, err := os.Create(path)
	return &parquetFile{j, file}, err
}

func (w *parquetFile) close(bool) error { return w.file.Close() }

// A parquetType is a column's type, and what makes one of its values from canonical text.
type parquetType struct {
	node  parquet.Node
	value func(text string) parquet.Value
}

const (
	rowsPerWrite = 256
	// A row group is held in memory until it has about groupBytes of values. A wide table has smaller pages.
	groupBytes   = 24 << 20
	allPageBytes = 8 << 20
)

func (w *parquetFile) table(s *tables.Selection, each func(func([]langs.Item) error) error) error {
	types, schema := make([]parquetType, len(s.Columns)), orderedGroup{Group: parquet.Group{}, names: s.Names()}
	for i, c := range s.Columns {
		types[i] = w.typeOf(s.Table.Name, c)
		if schema.Group[c.Name] = parquet.Optional(types[i].node); c.List {
			schema.Group[c.Name] = parquet.Optional(parquet.List(schema.Group[c.Name]))
		}
	}
	out := parquet.NewWriter(w.file, parquet.NewSchema(s.Table.Name, schema), parquet.Compression(&parquet.Zstd),
		parquet.PageBufferSize(min(max(allPageBytes/len(types), 4<<10), 256<<10)))
	var rows []parquet.Row
	held := 0
	send := func() error {
		_, err := out.WriteRows(rows)
		if rows = rows[:0]; err == nil && held >= groupBytes {
			held, err = 0, out.Flush()
		}
		return err
	}
	err := each(func(cells []langs.Item) error {
		row := make(parquet.Row, 0, len(cells))
		for i, cell := range cells {
			row = types[i].appendValues(row, cell, i)
		}
		for _, value := range row {
			if held += 8; value.Kind() == parquet.ByteArray {
				held += len(value.ByteArray())
			}
		}
		if rows = append(rows, row); len(rows) < rowsPerWrite && held < groupBytes {
			return nil
		}
		return send()
	})
	if err != nil {
		return err
	}
	return errors.Join(send(), out.Close())
}

// appendValues gives each value its levels. A list has three that may be absent: itself, its items, and each one's value.
func (t parquetType) appendValues(row parquet.Row, cell langs.Item, column int) parquet.Row {
	list, isList := cell.(result.Sequence)
	if cell == nil {
		return append(row, parquet.NullValue().Level(0, 0, column))
	} else if !isList {
		return append(row, t.value(cell.String()).Level(0, 1, column))
	}
	for i, item := range list {
		if item == nil {
			row = append(row, parquet.NullValue().Level(min(i, 1), 2, column))
		} else {
			row = append(row, t.value(item.String()).Level(min(i, 1), 3, column))
		}
	}
	return row
}

// typeOf falls back on text, with a notice, where no type of Parquet's holds all the values exactly.
func (w *parquetFile) typeOf(table string, c tables.Column) parquetType {
	has := func(traits scalar.Traits) bool { return c.Values.Traits&traits == traits }
	var cause string
	switch c.Format.Type {
	case scalar.Boolean:
		return parquetType{parquet.Leaf(parquet.BooleanType), func(text string) parquet.Value { return parquet.BooleanValue(text == "true") }}
	case scalar.Integer:
		return parquetDecimal(0, parquet.Int(64))
	case scalar.Decimal:
		switch digits, scale := int(c.Values.Whole)+int(c.Values.Scale), int(c.Values.Scale); {
		case has(scalar.Prose) || digits > 38 && has(scalar.Long):
			cause = "its numbers are too long"
		case digits > 38:
			return parquetType{parquet.Leaf(parquet.DoubleType), func(text string) parquet.Value {
				x, _ := scalar.Float(text)
				return parquet.DoubleValue(x)
			}}
		case digits > 18:
			return parquetDecimal(scale, parquet.Decimal(scale, 38, parquet.FixedLenByteArrayType(16)))
		default:
			return parquetDecimal(scale, parquet.Decimal(scale, 18, parquet.Int64Type))
		}
	case scalar.Date:
		return parquetMoment(parquet.Date(), func(m scalar.Moment) parquet.Value {
			return parquet.Int32Value(int32(m.Clock().Unix() / (24 * 60 * 60)))
		})
	case scalar.Timestamp:
		if has(scalar.Zoned | scalar.Unzoned) {
			cause = "only some of its times have a zone"
		} else if has(scalar.Nanoseconds | scalar.Distant) {
			cause = "its times are both fine and far apart"
		} else {
			return parquetTimestamp(has(scalar.Zoned), has(scalar.Nanoseconds))
		}
	}
	if cause != "" {
		w.env.Noticef("%s.%s is written as text, since %s", table, c.Name, cause)
	}
	return parquetType{parquet.String(), func(text string) parquet.Value { return parquet.ByteArrayValue([]byte(text)) }}
}

// parquetDecimal writes numbers as whole multiples of their scale. The column's profile has shown that they fit.
func parquetDecimal(scale int, node parquet.Node) parquetType {
	wide := node.Type().Kind() != parquet.Int64
	return parquetType{node, func(text string) parquet.Value {
		whole, fraction, _ := strings.Cut(text, ".")
		digits := whole + fraction + strings.Repeat("0", scale-len(fraction))
		if !wide {
			n, _ := strconv.ParseInt(digits, 10, 64)
			return parquet.Int64Value(n)
		}
		n, _ := new(big.Int).SetString(digits, 10)
		twosComplement := n.Mod(n, new(big.Int).Lsh(big.NewInt(1), 128))
		return parquet.FixedLenByteArrayValue(twosComplement.FillBytes(make([]byte, 16)))
	}}
}

func parquetTimestamp(zoned, fine bool) parquetType {
	if fine {
		return parquetMoment(parquet.TimestampAdjusted(parquet.Nanosecond, zoned), func(m scalar.Moment) parquet.Value { return parquet.Int64Value(m.Instant().UnixNano()) })
	}
	return parquetMoment(parquet.TimestampAdjusted(parquet.Microsecond, zoned), func(m scalar.Moment) parquet.Value { return parquet.Int64Value(m.Instant().UnixMicro()) })
}

func parquetMoment(node parquet.Node, value func(scalar.Moment) parquet.Value) parquetType {
	return parquetType{node, func(text string) parquet.Value {
		m, _ := scalar.ReadMoment(text, "") // It is canonical.
		return value(m)
	}}
}

// orderedGroup is a group whose fields keep the table's order; the library's own sorts them by name.
type orderedGroup struct {
	parquet.Group
	names []string
}

func (g orderedGroup) Fields() []parquet.Field {
	return slices.SortedFunc(slices.Values(g.Group.Fields()), func(a, b parquet.Field) int {
		return cmp.Compare(slices.Index(g.names, a.Name()), slices.Index(g.names, b.Name()))
	})
}
