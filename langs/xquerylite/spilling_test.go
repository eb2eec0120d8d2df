package xquerylite_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"xmledge/internal/model/result"
	"xmledge/internal/model/spill"
	"xmledge/internal/storetest"
	"xmledge/internal/xml/tree"
	"xmledge/langs"
	"xmledge/langs/xquerylite"
)

// logbook has records that refer to each other, in several files and many small blocks. If nested, some hold others.
func logbook(t *testing.T, random *rand.Rand, records, blockBytes int, nested bool) *storetest.Fixture {
	const files = 3
	documents := map[string]string{}
	for file := range files {
		var text strings.Builder
		text.WriteString(`<!DOCTYPE log [<!ATTLIST e id ID #IMPLIED to IDREFS #IMPLIED>]><log xmlns:x="urn:x">`)
		for i := range records / files {
			if i%10 == 0 {
				fmt.Fprintf(&text, "\n<day on='2026-01-%02d'>", i%28+1)
			}
			to := fmt.Sprint("e", random.IntN(records/files+5))
			if i%7 == 0 {
				to += fmt.Sprint(" e", random.IntN(records/files))
			}
			fmt.Fprintf(&text, "\n <e id='e%d' u='u%d' to='%s'><n>%d</n>", i, random.IntN(records/4), to, random.IntN(records))
			text.WriteString(strings.Repeat(fmt.Sprintf("<d>%d.%d</d>", random.IntN(9), random.IntN(9)), random.IntN(3)))
			if nested && i%13 == 0 {
				fmt.Fprintf(&text, "<e u='u%d'><n>%d</n><d>0.3</d></e><d>0.7</d>", random.IntN(3), random.IntN(9))
			}
			fmt.Fprintf(&text, "<x:m>pump &amp; <b>valve</b> %d</x:m></e>", random.IntN(20))
			if i%10 == 9 || i == records/files-1 {
				text.WriteString("</day>")
			}
		}
		documents[fmt.Sprintf("/logs/%d.xml", file)] = text.String() + "</log>"
	}
	fixture := storetest.New(t, blockBytes)
	fixture.PutAll(documents)
	return fixture
}

// spillingGrammar makes queries that hold a sequence. A word in capitals stands for one of its lines.
var spillingGrammar = map[string][]string{
	"QUERY": {
		"for $e in //e order by KEY DIRECTION return VIEW",
		"for $e in //e let $m := $e/*:m order by KEY DIRECTION, KEY count $c return ($c, $m, VIEW)",
		"for $e in //e order by KEY where $e/n mod 3 > 0 order by KEY DIRECTION return VIEW",
		"for $e in //e ! <e u='{@u}'>{n, d}</e> order by KEY DIRECTION return ($e, $e/n/..)",
		"for $day in //day, $e in $day/e order by KEY return ($day/@on/string(), VIEW)",
		"let $all := <all>{//e}</all> for $e in $all/e order by KEY return ($e/.. is $all, $e/n)",
		"(for $e in //e order by KEY DIRECTION return VIEW)[SLICE]",
		"(for $e in //e order by KEY return $e[n mod 40 = 0])[position() < 4]",
		"for $e in //e let $bad := xs:integer($e/@u) order by KEY return if ($e/n < 0) then $bad else VIEW",
		"for $e in //e group by $k := KEY return ($k, TOTAL, TOTAL)",
		"for $e in //e group by $k := KEY, $j := KEY where count($e) > 1 order by count($e/d) descending return ($k, $j, TOTAL)",
		"for $e in //e, $d in $e/d group by $k := KEY return (TOTAL, sum($d), $d[1])",
		"for $e in reverse(//e) group by $k := KEY return TOTAL",
		"for $e in //e group by $k := KEY let $n := count($e) group by $n return ($n, TOTAL, count($k))",
		"for $e in //e group by $k := KEY order by $k return if (string($k) = 'never') then sum($e/@u) else TOTAL",
		"for $a in //e[n mod 3 = 0], $e in //e where JOIN return (string($a/@id), VIEW)",
		"for $a in //e[n mod 3 = 0], $e at $i in //e where JOIN and $a/d < $e/d order by KEY return ($i, VIEW)",
		"for $a in //e[n mod 3 = 0] return <a>{for $e in //e where JOIN return string-join(VIEW)}</a>",
		"for $a in //e[n mod 3 = 0], $e in //e where JOIN group by $k := KEY return TOTAL",
		"for $a in //e[n mod 3 = 0] return //e[@u = $a/@u]/STEP",
		"for $a in //e[n mod 3 = 0] return string-join(//e[@u = $a/@u]/STEP)",
		"for $a in //e[n mod 3 = 0] for $e in //e[@id = $a/@to][d] return VIEW",
		"//e[n mod 2 = 0][some $e in //e satisfies $e/@to = @id and $e/n > n]/@id",
		"let $taken := //e/(n + 1) return //e[not(n = $taken)]/n",
		"for $e in //e return $e/@to=>e/STEP",
		"for $e in //e return string-join($e/@to=>e/STEP)",
		"for $e in //e, $t in $e/@to=>* order by $t/n return ($t/*:m, $t/@to=>e/n/string())",
		"//e/@to=>e/STEP",
		"for $a in //e[n mod 3 = 0] return (count(//e[@u = $a/@u]), (//e[@u = $a/@u]/STEP)[2])",
		"for $e in //e[@id] return idref($e/@id, $e)/../n",
		"distinct-values(for $e in //e return (KEY, KEY))",
		"for $a in //e[n mod 3 = 0] return //e[n = $a/n]/STEP",
		"sort(//e/STEP)", "sort(//e/number(n))", "reverse(//e/STEP)", "//e/d/..", "(//e/STEP)[last() - 3]",
		"//e[n > 9] except //d/..", "//e/d | //n[. mod 2 = 0]",
		"let $s := (for $e in //e order by KEY return $e) for $i in (1 to count($s))[. mod 9 = 0] let $e := $s[$i] return VIEW",
		"let $s := //e/<r>{n}</r> return (count($s), $s[last()], tail($s)[200], $s[3] is $s[3], $s[299] << $s[300])",
		"declare function local:f($s as element()*) { $s[300], count($s) }; local:f(for $e in //e order by KEY return $e)",
	},
	"KEY": {
		"$e/@u", "$e/n", "number($e/n)", "xs:integer($e/n) mod 5", "$e/d[1]", "xs:decimal($e/d[1])", "count($e/d)", "number($e/d[2])",
		"xs:date('2026-01-01') + $e/n * xs:dayTimeDuration('P1D')", "$e/n > 50", "9007199254740992 + xs:integer($e/n)",
		"(if ($e/n = 77) then xs:float(0.1) else xs:decimal($e/n) div 10)",
	},
	"DIRECTION": {"", "descending", "empty greatest", "descending empty greatest"},
	"SLICE":     {"1", "position() le 5", "position() = 3 to 9", "position() < 1 + 2", "position() > 200"},
	"VIEW": {
		"$e", "$e/*:m", "$e/@u", "string($e/@id)", "$e/d/text()", "$e/../@on", "<v id='{$e/@id}'>{$e/*:m, sum($e/d)}</v>", "($e/n, $e/d[last()] * 2)",
		"$e/following-sibling::e[1]/n", "($e//b, $e/ancestor::*/name())", "$e/preceding::n[1]", "$e/e[d > 0]/n", "count($e/../../day/e/*)",
		"(for $d in $e/d where $d > 3 return <d>{$d + $e/n}</d>)", "in-scope-prefixes($e)", "label($e)", "$e/@to=>e/n",
	},
	"TOTAL": {
		"count($e)", "sum($e/n)", "sum($e/d)", "avg($e/d)", "min($e//n)", "max($e/string(@u))", "count($e//d)", "count($e[d])", "sum($e ! count(d))",
		"$e", "$e[1]/n", "$e/@id", "string-join($e/d, ' ')", "distinct-values($e/@u)", "exists($e/e)", "$e[last()]/*:m", "count($e/..)",
	},
	"JOIN": {"$a/@u = $e/@u", "$e/n = $a/n + 1", "xs:integer($e/n) eq xs:integer($a/n)", "$e/n > $a/n + 290", "$e/d = $a/d and $e/@u = $a/@u", "$e/@id = tokenize($a/@to)"},
	"STEP": {"n", "d", "@u", "*:m/b", "self::e", ".//d", "d[1]", "../@on", "../e[1]/n", "ancestor::*[1]/name()"},
}

var nonterminal = regexp.MustCompile(`\b[A-Z]{3,}\b`)

func expand(random *rand.Rand, text string) string {
	return nonterminal.ReplaceAllStringFunc(text, func(word string) string {
		choices := spillingGrammar[word]
		return expand(random, choices[random.IntN(len(choices))])
	})
}

// printed returns all that the output formats would say of a query's results.
func printed(t *testing.T, text string, options langs.Options, env *langs.Env) (string, error) {
	query, err := xquerylite.Language{}.Compile(text, options)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	var out strings.Builder
	var locator result.Locator
	err = langs.Run(t.Context(), query, env, options.Limit, func(item langs.Item) error {
		if n, isNode := item.(tree.Node); isNode {
			place, _ := locator.Locate(n)
			fmt.Fprintln(&out, n.XML(), place)
		} else {
			fmt.Fprintf(&out, "%#v\n", item)
		}
		return nil
	})
	return out.String(), err
}

func firstDifference(got, want string) string {
	a, b := strings.Split(got, "\n"), strings.Split(want, "\n")
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			return fmt.Sprintf("result %d is %s, want %s", i+1, a[i], b[i])
		}
	}
	return fmt.Sprintf("%d results, want %d", len(a), len(b))
}

func TestSpillingKeepsTheAnswerAndItsOrder(t *testing.T) {
	folder := t.TempDir()
	setTemporaryFolder(t, folder)
	for seed := *firstSeed; seed < *firstSeed+max(*seeds/3, 1) && !t.Failed(); seed++ {
		random := rand.New(rand.NewPCG(seed, 15))
		snapshot := logbook(t, random, 330, 200<<random.IntN(5), seed%2 == 1).Snapshot()
		for _, shape := range spillingGrammar["QUERY"] {
			query, options := expand(random, shape), langs.Options{Limit: []int{0, 0, 0, 7}[random.IntN(4)], NoIndex: true}
			want, err := printed(t, query, options, &langs.Env{Snapshot: snapshot})
			if err != nil {
				t.Errorf("seed %d: %s: %v", seed, query, err)
				continue
			}
			options.NoIndex = false
			memory := int64(40 << 10 << random.IntN(3))
			if strings.Contains(query, "<all>") {
				memory = 400 << 10
			}
			for _, memory := range []int64{memory, 0} {
				if got, err := printed(t, query, options, &langs.Env{Snapshot: snapshot, Memory: memory}); got != want || err != nil {
					t.Errorf("seed %d, in %d bytes: %s\n%s (error %v)", seed, memory, query, firstDifference(got, want), err)
				}
			}
		}
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%d temporary files are left", len(left))
	}
}

func setTemporaryFolder(t *testing.T, folder string) {
	t.Setenv("TMPDIR", folder)
	t.Setenv("TMP", folder)
}

// Without a temporary folder, a query shows whether it spills.
func TestWhatSpillsAndWhatFolds(t *testing.T) {
	snapshot := logbook(t, rand.New(rand.NewPCG(1, 1)), 3000, 8<<10, false).Snapshot()
	setTemporaryFolder(t, filepath.Join(t.TempDir(), "absent"))
	for query, spills := range map[string]bool{
		"for $e in //e order by $e/n return $e":                                 true,
		"for $e in //e group by $k := $e/n mod 3 return $e":                     true,
		"for $e in //e group by $k := $e/n return count($e)":                    true,
		"for $a in //e, $b in //e where $a/n = $b/n return $b":                  true,
		"distinct-values(//e/concat(@id, n))":                                   true,
		"sort(//n)":                                                             true,
		"reverse(//e/*:m/string())":                                             true,
		"(for $e in //e order by $e/n return $e)[position() le 10]":             false,
		"subsequence(for $e in //e order by $e/n return $e, 3, 5)":              false,
		"head(for $e in //e order by $e/n descending return $e)":                false,
		"for $e in //e group by $k := $e/n mod 3 return (sum($e/n), $e[1]/@id)": false,
	} {
		_, err := printed(t, query, langs.Options{}, &langs.Env{Snapshot: snapshot, Memory: 100 << 10})
		if _, spilled := errors.AsType[*spill.Error](err); spilled != spills || !spilled && err != nil {
			t.Errorf("%s: got the error %v", query, err)
		}
	}
	if _, err := printed(t, "for $e in //e order by $e/n return $e", langs.Options{Limit: 10}, &langs.Env{Snapshot: snapshot, Memory: 100 << 10}); err != nil {
		t.Errorf("under a limit: %v", err)
	}
}
