package store

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/shopspring/decimal"
	"modernc.org/sqlite"
)

// sqlDriver has what users' SQL gets beside SQLite's own. It is not the registered driver,
// so that a program which embeds xmledge keeps its own databases as they are.
var sqlDriver = sync.OnceValue(func() *sqlite.Driver {
	d := new(sqlite.Driver)
	d.MustRegisterDeterministicScalarFunction("regexp", 2, matchRegexp)
	d.MustRegisterCollationUtf8(decimalCollation, compareDecimals)
	d.MustRegisterCollationUtf8(timestampCollation, compareTimestamps)
	d.MustRegisterFunction("sum", &sqlite.FunctionImpl{NArgs: 1, Deterministic: true,
		MakeAggregate: func(sqlite.FunctionContext) (sqlite.AggregateFunction, error) { return new(exactSum), nil }})
	return d
})

// A connector opens a URI with sqlDriver.
type connector string

func (c connector) Connect(context.Context) (driver.Conn, error) { return sqlDriver().Open(string(c)) }
func (connector) Driver() driver.Driver                          { return sqlDriver() }

var lastRegexp atomic.Pointer[regexp.Regexp]

// matchRegexp is the operator REGEXP. Go's engine takes time in proportion to the text, whatever the pattern.
func matchRegexp(_ *sqlite.FunctionContext, arguments []driver.Value) (_ driver.Value, err error) {
	if arguments[0] == nil || arguments[1] == nil {
		return nil, nil
	}
	pattern, compiled := textOf(arguments[0]), lastRegexp.Load()
	if compiled == nil || compiled.String() != pattern {
		if compiled, err = regexp.Compile(pattern); err != nil {
			return nil, err
		}
		lastRegexp.Store(compiled)
	}
	return compiled.MatchString(textOf(arguments[1])), nil
}

func textOf(value driver.Value) string {
	switch value := value.(type) {
	case []byte:
		return string(value)
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return fmt.Sprint(value)
}

// decimalCollation orders the text of numbers that have more digits than a double.
const decimalCollation = "decimal"

func compareDecimals(a, b string) int {
	x, isNumber := parseDecimal(a)
	y, bothAre := parseDecimal(b)
	if isNumber && bothAre {
		return x.Cmp(y)
	}
	return cmp.Or(int(bit(bothAre)-bit(isNumber)), strings.Compare(a, b))
}

// timestampCollation orders times of different zones by the instant. A time with no zone is taken to be in UTC.
const timestampCollation = "timestamp"

func compareTimestamps(a, b string) int { return strings.Compare(inUTC(a), inUTC(b)) }

// inUTC returns a time as it is written in UTC, without the zone, and any other text as it is.
func inUTC(text string) string {
	if zone := len(text) - len("+01:00"); zone >= len(time.DateTime) && (text[zone] == '+' || text[zone] == '-') {
		if instant, err := time.Parse(time.RFC3339Nano, text); err == nil {
			return instant.UTC().Format("2006-01-02T15:04:05") + text[len(time.DateTime):zone]
		}
	}
	return strings.TrimSuffix(text, "Z")
}

// parseDecimal refuses an exponent that would take long to multiply out.
func parseDecimal(text string) (decimal.Decimal, bool) {
	d, err := decimal.NewFromString(strings.TrimSpace(text))
	return d, err == nil && max(d.Exponent(), -d.Exponent()) < 1000
}

// exactSum is SQL's sum, but takes each real number as the decimal that it prints as. So amounts
// of money add up to the cent, however many there are.
type exactSum struct {
	count     int64
	fractions int64    // how many of the values were not integers
	scaled    [8]int64 // the sums of those with so many places, as whole numbers
	rest      decimal.Decimal
	infinite  [2]int64 // how many were positive and negative infinity
	hasText   bool     // one was a fraction as text, as those too long for a double are
}

func (s *exactSum) Step(_ *sqlite.FunctionContext, values []driver.Value) error {
	s.add(values[0], 1)
	return nil
}

func (s *exactSum) WindowInverse(_ *sqlite.FunctionContext, values []driver.Value) error {
	s.add(values[0], -1)
	return nil
}

func (s *exactSum) Final(*sqlite.FunctionContext) {}

func (s *exactSum) add(value driver.Value, sign int64) {
	if value == nil {
		return
	}
	s.count += sign
	switch value := value.(type) {
	case int64:
		s.addScaled(value, 0, sign)
	case float64:
		s.addFloat(value, sign)
	default:
		s.addText(textOf(value), sign)
	}
}

func (s *exactSum) addScaled(n int64, places int, sign int64) {
	const safe = 1 << 61
	if sum := &s.scaled[places]; -safe < n && n < safe && -safe < *sum && *sum < safe {
		*sum += sign * n
	} else {
		s.rest = s.rest.Add(decimal.New(n, int32(-places)).Mul(decimal.New(sign, 0)))
	}
}

func (s *exactSum) addFloat(x float64, sign int64) {
	if s.fractions += sign; math.IsInf(x, 0) {
		s.infinite[bit(x < 0)] += sign
		return
	}
	for places, scale := 0, 1.0; places < len(s.scaled); places, scale = places+1, scale*10 {
		if n := math.Round(x * scale); math.Abs(n) < 1e15 && n/scale == x {
			s.addScaled(int64(n), places, sign)
			return
		}
	}
	s.rest = s.rest.Add(decimal.NewFromFloat(x * float64(sign)))
}

// leadingNumber is as much of a text as SQLite takes for its number.
var leadingNumber = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`) })

func (s *exactSum) addText(text string, sign int64) {
	if n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64); err == nil {
		s.addScaled(n, 0, sign)
	} else if d, ok := parseDecimal(text); ok {
		s.fractions, s.rest, s.hasText = s.fractions+sign, s.rest.Add(d.Mul(decimal.New(sign, 0))), true
	} else {
		x, _ := strconv.ParseFloat(strings.TrimSpace(leadingNumber().FindString(text)), 64) // Other text counts as 0.
		s.addFloat(x, sign)
	}
}

// WindowValue gives text only for a sum of such texts that no double holds.
func (s *exactSum) WindowValue(*sqlite.FunctionContext) (driver.Value, error) {
	total := s.rest
	for places, sum := range s.scaled {
		if sum != 0 {
			total = total.Add(decimal.New(sum, int32(-places)))
		}
	}
	switch nearest := total.InexactFloat64(); {
	case s.count == 0, s.infinite[0] > 0 && s.infinite[1] > 0:
		return nil, nil
	case s.infinite[0] > 0 || s.infinite[1] > 0:
		return math.Inf(-int(bit(s.infinite[1] > 0))), nil
	case s.fractions == 0 && !total.BigInt().IsInt64():
		return nil, errors.New("integer overflow")
	case s.fractions == 0:
		return total.IntPart(), nil
	case s.hasText && !math.IsInf(nearest, 0) && !decimal.NewFromFloat(nearest).Equal(total):
		return total.String(), nil
	default:
		return nearest, nil
	}
}

// withoutNoise takes a computed number such as 0.30000000000000004 for the short decimal that
// it is within rounding of. A number that is not within rounding of one stays as it is.
func withoutNoise(x float64) float64 {
	const sureDigits, shortDigits = 15, 12
	rounded := strconv.FormatFloat(x, 'e', sureDigits-1, 64)
	if digits, _, _ := strings.Cut(rounded, "e"); strings.HasSuffix(digits, strings.Repeat("0", sureDigits-shortDigits)) && math.Abs(x) < 1e12 {
		x, _ = strconv.ParseFloat(rounded, 64) // It has just been printed.
	}
	return x
}
