package conf

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// A Size is a number of bytes, written as 4096, "512KB", "64MB" or "1.5GB".
// A pointer to it is a command-line flag value.
type Size int64

// The units of a [Size] are powers of 1024.
const (
	KB Size = 1 << (10 * (iota + 1))
	MB
	GB
	TB
)

const sizeForm = `a size such as "64MB"`

// Set parses text into s.
func (s *Size) Set(text string) error {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B"), "I")
	unit := Size(1)
	if i := strings.IndexAny(number, "KMGT"); i >= 0 && i == len(number)-1 {
		unit = KB << (10 * strings.IndexByte("KMGT", number[i]))
		number = number[:i]
	}
	n, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if bytes := n * float64(unit); err == nil && bytes >= 0 && bytes < math.MaxInt64 {
		*s = Size(bytes)
		return nil
	}
	return fmt.Errorf("got %q, want %s", text, sizeForm)
}

// UnmarshalText parses text into s.
func (s *Size) UnmarshalText(text []byte) error { return s.Set(string(text)) }

// Type names the flag's value in help texts.
func (s *Size) Type() string { return "size" }

// String writes s exactly, in the largest unit that divides it.
func (s Size) String() string {
	units := []string{"B", "KB", "MB", "GB", "TB"}
	for s != 0 && s%KB == 0 && len(units) > 1 {
		s, units = s/KB, units[1:]
	}
	return strconv.FormatInt(int64(s), 10) + units[0]
}

// A Duration is a length of time, written as "250ms", "30s", "12h" or "7d".
// It is a struct so that a bare number is refused and not taken for nanoseconds.
type Duration struct{ time.Duration }

const durationForm = `a duration such as "500ms", "30s", "12h" or "7d"`

// UnmarshalText parses text into d.
func (d *Duration) UnmarshalText(text []byte) error {
	written, scale := string(text), time.Duration(1)
	if days, ok := strings.CutSuffix(written, "d"); ok && !strings.ContainsAny(days, "hmsun") {
		written, scale = days+"h", 24
	}
	length, err := time.ParseDuration(written)
	if err != nil || length < 0 || length > math.MaxInt64/scale {
		return fmt.Errorf("got %q, want %s", text, durationForm)
	}
	d.Duration = length * scale
	return nil
}
