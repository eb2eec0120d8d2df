package xmledge_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"xmledge"
)

// junitReport has one test that always fails and one that always passes, beside two whose outcomes are given.
func junitReport(run int, checkout, paging string) string {
	return fmt.Sprintf(`<testsuite timestamp="%d">
  <testcase classname="shop.CartTest" name="checkout">%s</testcase>
  <testcase classname="shop.CartTest" name="empty"/>
  <testcase classname="shop.SearchTest" name="paging">%s</testcase>
  <testcase classname="shop.SearchTest" name="empty"><failure/></testcase>
</testsuite>`, run, checkout, paging)
}

func TestHistoryFindsFlakyTestsAsTheManualSays(t *testing.T) {
	db, folder := open(t, nil, xmledge.History("true"))
	file := filepath.Join(folder, "reports", "junit.xml")
	check(t, os.Mkdir(filepath.Dir(file), 0o700))
	for run, outcomes := range [][2]string{{"", ""}, {"<failure/>", ""}, {"", "<error/>"}, {"<failure/>", ""}} {
		check(t, os.WriteFile(file, []byte(junitReport(run, outcomes[0], outcomes[1])), 0o600))
		_, err := db.Index(t.Context(), folder)
		check(t, err)
	}
	page, err := os.ReadFile("docs/history.md")
	check(t, err)
	example := regexp.MustCompile("(?s)```xquery\n(.*?)```\n\n```text\n(.*?)```").FindStringSubmatch(strings.ReplaceAll(string(page), "\r", ""))
	answer := func(text string, options ...xmledge.QueryOption) (lines string) {
		for item, err := range db.Query(t.Context(), text, options...) {
			check(t, err)
			lines += item.Value + "\n"
		}
		return lines
	}
	if got := answer(example[1]); got != example[2] {
		t.Errorf("the manual's query gives\n%s", got)
	}

	versions, err := db.Versions(t.Context(), file)
	check(t, err)
	if got := answer("//error/../@name", xmledge.At(versions[2].Time)); got != "paging\n" {
		t.Errorf("in the third run, the errors were %q", got)
	}
	var first strings.Builder
	if check(t, db.WriteVersion(t.Context(), &first, file, 1)); first.String() != junitReport(0, "", "") {
		t.Errorf("the first version is %s", &first)
	}
	var last xmledge.Difference
	for last, err = range db.Diff(t.Context(), file, 1, 2) {
		check(t, err)
	}
	if want := `/testsuite/testcase[@classname = "shop.CartTest" and @name = "checkout"]/failure`; last.Change != "added" || last.Path != want {
		t.Errorf("the last difference is %+v", last)
	}
	if err := db.WriteVersion(t.Context(), &first, file, 9); !errors.Is(err, xmledge.ErrNotKept) {
		t.Errorf("for a version that is not there, got %v", err)
	}
	if _, err := db.Edit(t.Context(), xmledge.Edit{Action: "delete", Select: "//failure"}, xmledge.At(versions[0].Time)); err == nil {
		t.Error("an edit took At")
	}
}
