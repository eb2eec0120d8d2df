package conf

import (
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// A lineIndex knows where each setting stands in the file. Keys are dotted,
// with positions in lists of tables: "folder[1].include".
type lineIndex map[string]int

func (x lineIndex) has(key string) bool { return x[key] > 0 }

// of returns the line of key, or of the nearest table around it, or 0.
func (x lineIndex) of(key string) int {
	for key != "" && !x.has(key) {
		key = key[:max(0, strings.LastIndexAny(key, ".["))]
	}
	return x[key]
}

// indexLines indexes text as far as it parses; the decoder reports syntax errors.
func indexLines(text []byte) lineIndex {
	r := lineReader{index: lineIndex{}, tables: map[string]int{}}
	r.parser.Reset(text)
	table := ""
	for r.parser.NextExpression() {
		switch node := r.parser.Expression(); node.Kind {
		case unstable.Table, unstable.ArrayTable:
			table = r.key("", node)
		case unstable.KeyValue:
			r.value(r.key(table, node), node.Value())
		}
	}
	return r.index
}

type lineReader struct {
	parser unstable.Parser
	index  lineIndex
	tables map[string]int // how many tables each list of tables has so far
}

// key records the line of a heading or assignment inside table, and returns its full key.
func (r *lineReader) key(table string, node *unstable.Node) string {
	key := table
	for parts := node.Key(); parts.Next(); {
		key = strings.TrimPrefix(key+"."+string(parts.Node().Data), ".")
		if node.Kind == unstable.ArrayTable && parts.IsLast() {
			r.tables[key]++
		}
		if count := r.tables[key]; count > 0 {
			key = item(key, count-1)
		}
		if !r.index.has(key) {
			r.index[key] = r.parser.Shape(parts.Node().Raw).Start.Line
		}
	}
	return key
}

func (r *lineReader) value(key string, node *unstable.Node) {
	switch node.Kind {
	case unstable.InlineTable:
		for pairs := node.Children(); pairs.Next(); {
			r.value(r.key(key, pairs.Node()), pairs.Node().Value())
		}
	case unstable.Array:
		items := node.Children()
		for i := 0; items.Next(); i++ {
			r.value(item(key, i), items.Node())
		}
	}
}
