package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"xmledge/internal/ingest/mirror"
)

func TestPageSearches(t *testing.T) {
	b := openTab(t, "", map[string]string{"fleet.xml": fleet, "logs/march.xml": logbook, "list.xml": records(45)})
	b.sees("#query:focus", "")
	b.press("pum")
	b.sees(".notice", "begin with “pum”")
	b.press("p")
	b.counts(".notice", 0)
	b.counts(".snippet mark", 2)
	b.set("[name=folder]", b.path("logs"))
	b.counts(".results li", 1)
	b.sees(".snippet", "The pump failed")
	b.set("[name=folder]", "")
	b.set("[name=unit]", "boat")
	b.set("[name=rank]", "depth")
	b.until(finding(".path", "") + "?.textContent === 'fleet › boat'")
	b.do(chromedp.Reload())
	b.sees(".summary", "1 hit")

	b.visit("#/search?q=record")
	b.click("[rel=next]", "")
	b.sees(".summary", "21–40")
	b.click("[rel=next]", "")
	b.sees(".summary", "41–45 of 45")
	b.value("history.back()")
	b.sees(".summary", "21–40")

	for query, shown := range map[string][2]string{
		"sum(//item/@n)":            {".atom", "1035"},
		"//boat[2]/name":            {".xml", "<name>Vigil</name>"},
		"q(n) :- x (person.name) n": {"td", "Oskar"},
		"//boat[)":                  {"mark.fault", ")"},
	} {
		b.set("#query", query)
		b.click("form button", "Search")
		b.sees(shown[0], shown[1])
	}
}

func TestPageOffersExamplesThatFindSomething(t *testing.T) {
	b := openTab(t, "", harbour)
	b.counts(".example", 7)
	for address := range strings.FieldsSeq(b.value("[...document.querySelectorAll('.example')].map((a) => a.hash).join(' ')")) {
		b.visit(address)
		b.sees(".summary", "")
	}
	b.click("#tabs a", "Structure")
	b.click(".shape", "sail")
	b.sees(".summary", "2 results")
	equal(t, "the query", b.value("document.getElementById('query').value"), "/fleet/boat/sail")
}

func TestPageOpensAHitAndNavigatesByKeyboard(t *testing.T) {
	b := openTab(t, "", harbour)
	b.sees("#query:focus", "")
	b.press("bilge")
	b.sees(".snippet mark", "bilge")
	b.press(kb.ArrowDown + kb.Enter)
	b.isAt("1.2.2", "New bilge pump")
	b.sees(".tree mark", "bilge")
	b.sees(".crumbs", "datafleet.xmlfleetboatnote")
	b.sees(".tree :focus", "")
	for _, step := range []struct{ keys, label, text string }{
		{"u", "1.2", "petrel"},
		{"c", "1.2.3", "jib"},
		{"nun", "1.4", "vigil"},
		{"p", "1.2", "petrel"},
		{kb.ArrowDown, "1.2.1", "Storm Petrel"},
		{kb.ArrowLeft + kb.ArrowLeft + kb.ArrowDown, "1.4", "vigil"},
	} {
		b.press(step.keys)
		b.isAt(step.label, step.text)
	}
	b.press("s")
	b.sees("dialog .source", `<boat id="vigil" skipper="oskar"><name>`)
	b.press(kb.Escape)
	b.counts("dialog", 0)
	b.do(chromedp.Reload())
	b.isAt("1.4", "vigil")
	b.value("history.back()")
	b.sees("a.result:focus", "fleet.xml")
}

func TestPageFollowsReferencesAndLinks(t *testing.T) {
	b := openTab(t, fleetRules, harbour)
	b.click("#tabs a", "Documents")
	b.click(".entry", "logs")
	b.click(".entry", "march.xml")
	b.click(".refers", "#petrel")
	b.isAt("1.2", "petrel")
	b.click(".panel button", "master")
	b.isAt("1.6", "ines")
	b.click(".targets a", "Storm Petrel")
	b.isAt("1.2", "petrel")
	b.click("[name=next]", "")
	b.isAt("1.4", "vigil")
	b.click(".crumbs a:nth-last-child(2)", "fleet")
	b.isAt("1", "fleet")
}

func TestPageLoadsALargeDocumentOnDemand(t *testing.T) {
	b := openTab(t, "", map[string]string{"list.xml": records(20_000)})
	b.visit("#/document" + b.at("list.xml", "1.30000"))
	b.isAt("1.30000", `n="15000"`)
	const items = ".tree > li > ul > li[data-label]"
	b.counts(items, childrenBefore+1+childrenCount/2)
	b.click(".more", "Show earlier")
	b.sees(".row", `n="14947"`)
	b.click(".more", "Show more")
	b.counts(items, childrenBefore+1+childrenCount/2+2*childrenCount)
	b.click("[data-label='1.30150'] .fold", "")
	b.sees(".x-text", "number15075")
	b.press("n")
	b.isAt("1.30152", `n="15076"`)
}

func TestPageEdits(t *testing.T) {
	b := openTab(t, "http.editing = true", harbour)
	b.visit("#/document" + b.at("fleet.xml", "1.4.1"))
	b.click("[name=edit]", "")
	b.until("document.querySelector('[name=xml]')?.value === '<name>Vigil</name>'")
	b.set("[name=xml]", "<name>Watch")
	b.click("[name=save]", "")
	b.sees("dialog .problem", "name")
	equal(t, "the file after a refusal", b.contents("fleet.xml"), fleet)

	b.set("[name=xml]", "<name>Watch</name>")
	b.click("[name=save]", "")
	b.isAt("1.4.1", "Watch")
	equal(t, "the edited file", b.contents("fleet.xml"), strings.Replace(fleet, "Vigil", "Watch", 1))
	b.click("[name=undo]", "")
	b.isAt("1.4.1", "Vigil")
	equal(t, "the file after undo", b.contents("fleet.xml"), fleet)

	b.click("[name=edit]", "")
	b.set("[name=action]", "delete")
	theirs := strings.Replace(fleet, "Vigil", "Theirs", 1)
	b.write("fleet.xml", theirs)
	b.sees(".row", "Theirs")
	b.click("[name=save]", "Delete")
	b.sees("dialog .problem", "has changed since you opened it")
	equal(t, "the file that changed meanwhile", b.contents("fleet.xml"), theirs)
}

func TestPageSeesDroppedFiles(t *testing.T) {
	b := openTab(t, "", nil)
	b.sees(".empty", b.folder)
	b.write("fleet.xml", fleet)
	b.sees(".example", "")
	b.visit("#/search?q=failed")
	b.sees(".empty", "No hits")
	b.write("march.xml", logbook)
	b.sees(".snippet", "The pump failed")
	b.sees(".pulse", "2 documents")

	b.click("#tabs a", "Status")
	b.sees(".figure", "Failed0")
	b.write("broken.xml", "<a>\n<b>rope &tackle;</b>\n</a>")
	b.sees(".failure", "broken.xml:2:9")
	b.sees(".marked:has(mark.fault)", "2<b>rope &tackle;</b>")
	b.write("broken.xml", "<a>rope & tackle</a><a/>")
	b.sees(".warned", "1:9 & begins no reference")
	b.write("broken.xml", "<mended/>")
	b.counts(".failure, .warned", 0)

	b.visit("#/document" + b.at("broken.xml", ""))
	b.isAt("1", "mended")
	check(t, os.Remove(b.path("broken.xml")))
	b.sees(".panel", "no longer in the store")
}

func TestPageShowsViews(t *testing.T) {
	b := openTab(t, itemsView, map[string]string{"list.xml": records(60)})
	b.click("#tabs a", "Views")
	b.counts("tbody tr", 50)
	b.click("[rel=next]", "")
	b.counts("tbody tr", 10)
	b.write("more.xml", "<item n='61'><text>late</text></item>")
	b.sees("tbody tr", "61late")
	saved := b.value("fetch(document.querySelector('a[download]').href).then((r) => r.text())")
	equal(t, "lines of CSV", strings.Count(saved, "\n"), 1+61)
}

const viewOfText = "[[view]]\nname = 'texts'\nrows = '/*/*'\ncolumns = ['text=string(.)']\n"

// screens lists an address of every screen, with what shows that it has been drawn.
func (b *tab) screens(file, words, query string) map[string]string {
	return map[string]string{
		"#/search?q=" + url.QueryEscape(words): ".snippet",
		"#/search?q=" + url.QueryEscape(query): ".xml",
		"#/document" + b.at(file, ""):          ".panel h2",
		"#/documents":                          ".entry",
		"#/structure":                          ".samples",
		"#/status":                             ".excerpt",
		"#/views":                              "td",
	}
}

func TestPageKeepsMarkupAsText(t *testing.T) {
	const markup = `<img id=planted src=x>`
	escaped := strings.NewReplacer("<", "&lt;", ">", "&gt;").Replace(markup)
	file := markup + ".xml"
	b := openTab(t, viewOfText, map[string]string{
		file: fmt.Sprintf(`<html xmlns="http://www.w3.org/1999/xhtml"><p title="%[1]s">%[1]s</p><p><![CDATA[%[2]s]]></p><!--%[2]s-->`+
			`<script id="planted">document.title = 'ran'</script></html>`, escaped, markup),
		"broken.xml": markup,
	})
	for address, drawn := range b.screens(file, "planted img", "/html") {
		b.visit(address)
		b.sees(drawn, "")
		b.sees("main", markup)
		equal(t, "planted elements at "+address, b.value("document.querySelectorAll('#planted, main img, main script').length"), "0")
	}
	equal(t, "requests to other sites", b.value("performance.getEntriesByType('resource').filter((r) => !r.name.startsWith(location.origin)).length"), "0")
}

func TestPageKeepsPluginOutputAsText(t *testing.T) {
	const markup = `<img id=planted src=x>`
	b := openTab(t, "", map[string]string{"fleet.xml": fleet, "../plugins/echo.lua": fmt.Sprintf(`
		xmledge.language("echo", function(text) return xmledge.query("$t", {t = text}) end)
		xmledge.format("html", function(item) return %[1]q end)
		xmledge.ranker("angry", function(hit) error(%[1]q) end)`, markup)})
	b.set("#query", "pump")
	b.set("[name=rank]", "angry")
	b.sees(".problem", markup)
	b.counts("#planted", 0)
	b.set("#query", markup)
	b.set("[name=lang]", "echo")
	b.sees(".atom", markup)
	b.counts("#planted", 0)
	equal(t, "the type of a plugin's format", b.get("/api/query?query=1&format=html").want(200, markup).Header.Get("Content-Type"), plainText)

	b.write("../plugins/late.lua", `xmledge.ranker("late", function(hit) return 1 end)`)
	b.write("../plugins/broken.lua", fmt.Sprintf("error(%q)", markup))
	b.until("document.querySelector('option[value=late]')")
	b.visit("#/status")
	b.sees(".problem", markup)
	b.counts("#planted", 0)
	b.get("/api/status").want(200, "broken.lua")
}

func TestPageWorksUnderAProxysPrefix(t *testing.T) {
	b := openTab(t, "", harbour)
	proxy := httptest.NewServer(http.StripPrefix("/xml", httputil.NewSingleHostReverseProxy(&b.address)))
	defer proxy.Close()
	defer proxy.CloseClientConnections()
	b.do(chromedp.Navigate(proxy.URL + "/xml/?token=" + b.access.token + "#/search?q=bilge"))
	b.click("a.result", "fleet.xml")
	b.isAt("1.2.2", "bilge")
	b.sees(".pulse", "2 documents")
	equal(t, "the path", b.value("location.pathname"), "/xml/")
	b.do(chromedp.Navigate("about:blank"))
}

func TestPageFitsAPhoneInLightAndDark(t *testing.T) {
	long := strings.Repeat("unbroken", 30)
	b := openTab(t, viewOfText, map[string]string{long[:99] + ".xml": fmt.Sprintf("<a><%[1]s b='%[1]s'>word %[1]s</%[1]s></a>", long), "broken.xml": "<a>" + long + "&"})
	b.do(chromedp.EmulateViewport(320, 700))
	for address, drawn := range b.screens(long[:99]+".xml", "word", "/a") {
		b.visit(address)
		b.sees(drawn, "")
		equal(t, "sideways scrolling at "+address, b.value("document.documentElement.scrollWidth > innerWidth"), "false")
	}
	const dark = "getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0] < 128"
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}})
	check(t, err)
	b.until(dark)
	b.click("[title^=Switch]", "")
	b.do(chromedp.Reload())
	b.sees(".pulse", "document")
	b.until("!(" + dark + ")")
}

func TestPageSignsOutAndIn(t *testing.T) {
	b := openTab(t, "", harbour)
	equal(t, "the address after the link", b.value("location.search"), "")
	b.visit("#/search?q=bilge")
	b.click("[title=Help]", "")
	b.click("dialog button", "Sign out")
	b.sees("#token:focus", "")
	b.press("wrong" + kb.Enter)
	b.sees(".problem", "not this daemon's token")
	b.set("#token", b.access.token)
	b.press(kb.Enter)
	b.sees(".snippet", "bilge")
	b.stop()
	b.sees(".pulse", "Not connected")
}

func TestPageOpensFilesWhoseNamesAreNotUTF8(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("other systems refuse such names")
	}
	b := openTab(t, "http.editing = true", map[string]string{"\xb0\xa1/\xb0\xa1.xml": "<a>first</a>", "\xb0\xa1/\xb0\xa2.xml": "<a>second</a>"})
	b.visit("#/search?q=second")
	b.click("a.result", `\xb0\xa2.xml`)
	b.isAt("1", "second")
	b.click(".crumbs a:not(.file)", `\xb0\xa1`)
	b.click(".entry", `\xb0\xa1.xml`)
	b.isAt("1", "first")
	name := b.path(`\xb0\xa1/\xb0\xa1.xml`)
	b.post("/api/edit", object{"action": "append", "file": name, "label": "1", "xml": "<b/>"}).want(200)
	b.post("/api/query", object{"query": "//b"}).want(200, `"file":`+strconv.Quote(name))
}

func TestPageShowsADeepHitOnAPhone(t *testing.T) {
	b := openTab(t, "", map[string]string{"deep.xml": strings.Repeat("<d>", 35) + "bottom" + strings.Repeat("</d>", 35)})
	b.do(chromedp.EmulateViewport(320, 700))
	b.visit("#/search?q=bottom")
	b.click("a.result", "")
	b.until(finding(".tree mark", "bottom") + "?.getBoundingClientRect().right <= innerWidth")
}

func TestPageListsFilesThatWereIndexedSingly(t *testing.T) {
	b := openTab(t, "", map[string]string{"a.xml": "<a/>", "../away/b.xml": "<b/>", "../later/c.xml": "<c/>"})
	_, err := b.engine.Documents.Index(t.Context(), []string{b.path("../away/b.xml"), b.path("../later/c.xml")}, mirror.Observer{})
	check(t, err)
	b.visit("#/documents")
	b.counts(".entry", 3)
	b.click(".entry", "later")
	b.sees(".entry", "c.xml")
}
