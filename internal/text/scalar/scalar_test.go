package scalar

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func profileOf(values ...string) (p Profile) {
	for _, value := range values {
		p.Add(value)
	}
	return p
}

// Each case is a column's values, and then its formats with the canonical values.
var columns = [][2]string{
	{"1|-20| 3\n|", "integer 1|-20|3"},
	{"9223372036854775807", "integer 9223372036854775807"},
	{"7.50|.5|-0.25|+1.5|3", "decimal 7.50|0.5|-0.25|1.5|3"},
	{"1.5E3|2e-3|1.25e+1", "decimal 1500|0.002|12.5"},
	{"1.234|2.500", "decimal 1.234|2.500"},
	{"1,234.5|2|−1,000", "decimal 1234.5|2|-1000"},
	{"1,234,567|1,000", "integer 1234567|1000"},
	{"12,34,567.5", "decimal 1234567.5"},
	{"1'234.50|1\u00a0000", "decimal 1234.50|1000"},
	{"1'234", "integer 1234"},
	{"49,5|1.050,25|1.000", "decimal-comma 49.5|1050.25|1000"},
	{"1 234,5|2 000", "decimal-comma 1234.5|2000"},
	{"1.050.000", "integer-comma 1050000"},
	{"1,234|2,500", "integer decimal-comma"},
	{"1,234|2.500", "decimal decimal-comma"},
	{"1,5|1.5", "text"}, {"007|12", "text"}, {"+4420", "text"}, {"0E68", "text"}, {"12e3", "text"}, {"1.|2.", "text"},
	{"12345678901234567890|1", "text"}, {"192.168.100.200", "text"}, {"555 123 456", "text"}, {"1.2.3", "text"}, {"1,23", "decimal-comma 1.23"},
	{"1|2|3|4|5|6|7|8|9|n/a", "integer 1|2|3|4|5|6|7|8|9|?"},
	{"1|2|3|4|5|6|7|8|n/a", "text"}, {"1|2|3|4|5|6|7|8|9|10a", "text"}, {"| ", "text"},
	{"true|False", "boolean true|false"}, {"true|1", "text"},
	{"2024-02-29|2024/3/1|2024.03.02|2024年3月4日|2024년 3월 5일|2024-03-06+01:00", "date 2024-02-29|2024-03-01|2024-03-02|2024-03-04|2024-03-05|2024-03-06+01:00"},
	{"31 Jan 2024|Feb 1st, 2024|2-MAR-2024|Sunday, 3 March 2024|Sept. 4, 2024", "date 2024-01-31|2024-02-01|2024-03-02|2024-03-03|2024-09-04"},
	{"31.01.2024|01.02.2024", "date-dmy 2024-01-31|2024-02-01"},
	{"1/31/2024 12:05 AM|1/2/2024 1:05:06 PM", "timestamp-mdy 2024-01-31T00:05:00|2024-01-02T13:05:06"},
	{"03/04/2024|05/06/2024", "date-dmy date-mdy"},
	{"03/03/2024", "date 2024-03-03"},
	{"31/01/2024|01/31/2024", "text"}, {"2023-02-29", "text"}, {"2024.1.2", "text"}, {"5.1.2600", "text"}, {"2024-01-31-02", "text"},
	{"2024-01-31T25:00:00", "text"}, {"2024-01-31 10:00 IST", "text"}, {"2024-01-31|5", "text"},
	{"Wed, 31 Jan 2024 10:00:00 GMT|Thu, 1 Feb 2024 09:30 +0100 (CET)|2 Feb 2024 09:30:00 PST", "timestamp 2024-01-31T10:00:00Z|2024-02-01T09:30:00+01:00|2024-02-02T09:30:00-08:00"},
	{"Wed Jan 31 10:00:00 2024|Thu Feb  1 10:00:00 UTC 2024", "timestamp 2024-01-31T10:00:00|2024-02-01T10:00:00Z"},
	{"2024-01-31T10:00:00.120-03:30|2024-01-31 10:00+01|2024-01-31T10:00:00Z|2024-02-01", "timestamp 2024-01-31T10:00:00.120-03:30|2024-01-31T10:00:00+01:00|2024-01-31T10:00:00Z|2024-02-01T00:00:00"},
}

func TestColumnsGetTheFormatThatFitsAllTheirValues(t *testing.T) {
	for _, c := range columns {
		values := strings.Split(c[0], "|")
		formats := profileOf(values...).Formats()
		got := strings.Trim(fmt.Sprint(formats), "[]")
		if len(formats) == 1 && formats[0].Type != Text {
			var read []string
			for _, value := range values {
				if canonical, ok := formats[0].Read(value); ok {
					read = append(read, canonical)
				} else if value != "" {
					read = append(read, "?")
				}
			}
			got += " " + strings.Join(read, "|")
		}
		if got != c[1] {
			t.Errorf("%q:\n got %s\nwant %s", c[0], got, c[1])
		}
	}
}

func TestAChosenFormatReadsWhatAProfileWouldLeaveAsText(t *testing.T) {
	for _, c := range [][3]string{
		{"integer", "007", "7"}, {"integer", "+4420", "4420"}, {"integer", "2.00", "2"}, {"integer", "2.5", "?"}, {"integer", "1e30", "?"},
		{"DECIMAL", "1,234", "1234"}, {"decimal-comma", "1,234", "1.234"}, {"decimal", "1e9999", "?"}, {"boolean", "0", "false"},
		{"date", "03/04/2024", "?"}, {"date", "13/04/2024", "2024-04-13"}, {"date-mdy", "13/04/2024", "?"}, {"date", "2024-01-31T10:00:00", "?"},
	} {
		format, err := ParseFormat(c[0])
		got, ok := format.Read(c[1])
		if !ok {
			got = "?"
		}
		if got != c[2] || err != nil {
			t.Errorf("%s as %s: got %s, %v, want %s", c[1], c[0], got, err, c[2])
		}
	}
}

// checkColumn holds that the formats do not depend on how the values were divided, and that they read all but the strays.
func checkColumn(t *testing.T, values []string, cut int) {
	whole, merged := profileOf(values...), profileOf(values[cut:]...)
	merged.Merge(profileOf(values[:cut]...))
	if fmt.Sprint(whole.Formats()) != fmt.Sprint(merged.Formats()) {
		t.Errorf("%q: got %v whole, and %v merged", values, whole.Formats(), merged.Formats())
	}
	for _, format := range whole.Formats() {
		for _, value := range values {
			canonical, ok := format.Read(value)
			if again, _ := (Format{Type: format.Type}).Read(canonical); ok && again != canonical || !ok && hasDigit(value) {
				t.Errorf("%q as %s in %q: got %q and then %q", value, format, values, canonical, again)
			}
		}
	}
}

func TestProfilesMergeAndKeepTheirWord(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		var values []string
		for range 1 + random.IntN(3) {
			some := strings.Split(columns[random.IntN(len(columns))][0], "|")
			value := []byte(some[random.IntN(len(some))])
			if len(value) > 0 && random.IntN(2) == 0 {
				value[random.IntN(len(value))] = "0123.,-+e: T"[random.IntN(12)]
			}
			values = append(values, string(value))
		}
		checkColumn(t, values, random.IntN(len(values)))
	}
}

func FuzzColumn(f *testing.F) {
	for _, c := range columns {
		f.Add(c[0])
	}
	f.Fuzz(func(t *testing.T, column string) {
		values := strings.Split(column, "|")
		checkColumn(t, values, len(values)/2)
	})
}
