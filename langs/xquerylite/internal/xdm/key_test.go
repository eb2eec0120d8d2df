package xdm

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"xmledge/internal/xml/packed"
)

func samples(t *testing.T) (values []Atomic) {
	for kind, texts := range map[Type]string{
		StringType:            "|a|a\x00|a\x00b|a\x01|ab|é",
		UntypedType:           "a|1|1.0|2024-01-01|NaN|true| 7 ",
		AnyURIType:            "a|b",
		BooleanType:           "true|false",
		IntegerType:           "0|1|-1|7|16777217|9007199254740992|9007199254740993|-9007199254740993|-9007199254740995|9223372036854775807|9223372036854775806",
		DecimalType:           "0|1.0|0.1|0.10000000000000000001|0.09999999999999999999|0.100000000000000000015|-0.10000000000000000001|-0.1|9007199254740993|1" + strings.Repeat("0", 320),
		FloatType:             "0.1|1|16777216|NaN",
		DoubleType:            "0|-0|0.1|1|-1|9007199254740992|INF|-INF|NaN",
		DateType:              "2024-01-01|2024-01-01Z|2024-01-01+02:00|1960-05-05",
		DateTimeType:          "2024-01-01T00:00:00.5Z|2024-01-01T02:00:00.5+02:00|2024-01-01T00:00:00Z",
		DayTimeDurationType:   "PT0S|PT1.5S|-PT1.5S|-PT1S|P1D",
		YearMonthDurationType: "P0M|P1Y|-P1M",
	} {
		for text := range strings.SplitSeq(texts, "|") {
			value, err := Parse(text, kind)
			if err != nil {
				t.Fatal(err)
			}
			values = append(values, value)
		}
	}
	return append(values, QName{"urn:a", "p", "x"}, QName{"urn:a", "q", "x"}, QName{"", "", "x"})
}

func TestKeysCompareAsTheirValuesDo(t *testing.T) {
	values := samples(t)
	for _, a := range values {
		for _, b := range values {
			var mix Mix
			mix.Add(a)
			if mix.Add(b); a.Type().Family() != b.Type().Family() || !mix.KeysAgree() {
				continue
			}
			got := bytes.Compare(AppendKey(nil, a), AppendKey(nil, b))
			if want, err := Order(a, b); err == nil && got != want || (got == 0) != Same(a, b) {
				t.Errorf("the keys of %#v and %#v compare as %d", a, b, got)
			}
		}
	}
}

func TestJoinKeysCompareAsAGeneralComparisonDoes(t *testing.T) {
	values, compared := samples(t), 0
	for _, a := range values {
		var mix Mix
		mix.Add(a)
		for _, b := range values {
			domain := mix.Domains(nil, b)[0]
			left, leftHasKey := AppendJoinKey(nil, a, domain)
			right, rightHasKey := AppendJoinKey(nil, b, domain)
			for op := Eq; leftHasKey && rightHasKey && op <= Ge; op++ {
				if op == Ne || op != Eq && !domain.IsOrdered() || mix.JoinKeysRound(b) && bytes.Equal(left, right) {
					continue
				}
				got := len(left) > 0 && len(right) > 0 && Holds(op, string(left), string(right))
				if want, err := CompareGeneral(op, a, b); got != want || err != nil {
					t.Errorf("%#v %s %#v: the keys say %v, the values %v (error %v)", a, op, b, got, want, err)
				}
				compared++
			}
		}
	}
	if compared < 1000 {
		t.Errorf("only %d pairs had keys", compared)
	}
}

func TestAtomsAreReadAsTheyWereWritten(t *testing.T) {
	for _, value := range samples(t) {
		row := packed.Reader(AppendAtom(nil, value))
		if got := ReadAtom(&row); reflect.TypeOf(got) != reflect.TypeOf(value) || got.Type() != value.Type() || got.String() != value.String() || !Same(got, value) || len(row) > 0 {
			t.Errorf("got %#v, want %#v", got, value)
		}
	}
}
