package plugins

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"xmledge/internal/storetest"
	"xmledge/langs"
)

func TestShippedPluginsPassTheirOwnCheck(t *testing.T) {
	f := newFixture(t)
	for _, offer := range f.set.Offers {
		source, err := Source(offer.Name)
		f.must(err)
		f.must(os.WriteFile(f.path("copy.lua"), []byte(source), 0o600))
		if offers, faults, warnings := Check(t.Context(), f.options, f.path("copy.lua")); len(offers) != 1 || faults != nil || warnings != nil || offer.About == "" {
			t.Errorf("%+v: got %v, %v, %v", offer, offers, faults, warnings)
		}
	}
	if len(f.set.Offers) != 6 || f.problems() != "" {
		t.Errorf("got %v, %s", f.set.Offers, f.problems())
	}
}

func TestRecency(t *testing.T) {
	ago := func(days int) time.Time { return time.Now().AddDate(0, 0, -days) }
	f := newFixture(t, fmt.Sprintf(`<feed date="1999-01-01">
		<entry time="0.3"><p>fog feed</p></entry>
		<entry><pubDate>%s</pubDate><body><p>fog years</p></body></entry>
		<entry created="2001-01-01" updated="%s"><p>fog days</p></entry>
		<entry date="2999-01-01"><p>fog future</p></entry>
	</feed>`, ago(700).Format(time.RFC1123Z), ago(2).Format(time.RFC3339)))
	undated := storetest.Source("/d/undated.xml", "<p>fog file</p>")
	undated.Modified = ago(120)
	f.Index(undated)
	f.expect(question{lang: "keyword", text: "fog", rank: "recency"}, "fog future\nfog days\nfog file\nfog years\nfog feed")
}

func TestTitleBoost(t *testing.T) {
	f := newFixture(t, `<r><a><note>salt </note><p>marsh 1</p></a><a><title>Salt </title><p>marsh 2</p></a><a><Title><i>salt marsh 3</i></Title></a></r>`)
	f.expect(question{lang: "keyword", text: "salt marsh", rank: "title-boost"}, "salt marsh 3\nSalt marsh 2\nsalt marsh 1")
	f.Put("/d/a.xml", `<r><p>salt</p><title>salt flats</title></r>`)
	f.expect(question{lang: "keyword", text: "salt"}, "salt\nsalt flats")
	f.expect(question{lang: "keyword", text: "salt", rank: "title-boost"}, "salt flats\nsalt")
}

func TestJUnitFailures(t *testing.T) {
	f := newFixture(t, `<testsuites><testsuite name="pump" timestamp="2025-04-28T14:02:11">
		<testcase classname="a.B" name="starts" time="0.5"/>
		<testcase classname="a.B" name="stops" time="1.25"><failure message="still on" type="Assert">trace</failure></testcase>
		<testcase name="drains" time="n/a"><error>
			no water
			at line 9</error></testcase>
		<testcase name="later"><skipped/></testcase>
	</testsuite></testsuites>`, "<other><failure/></other>")
	f.expectView("junit-failures", "suite,class,test,kind,type,message,seconds,started,file,line",
		"pump,a.B,stops,failure,Assert,still on,1.25,2025-04-28T14:02:11,/d/a.xml,3",
		"pump,,drains,error,,no water,,2025-04-28T14:02:11,/d/a.xml,4")
}

func TestFailuresOfNUnitAndVisualStudio(t *testing.T) {
	f := newFixture(t, `<test-run><test-suite name="Pumps">
		<test-case name="Starts" result="Passed"/>
		<test-case name="Stops" classname="A.Pumps" result="Failed" duration="0.5" start-time="2025-01-02 03:04:05Z"><failure><message>  Expected: off
			But was: on</message></failure></test-case>
		<test-case name="Drains" result="Failed" label="Error"><failure><message>System.IOException : no water</message></failure></test-case>
	</test-suite></test-run>`, `<TestRun name="nightly" xmlns="urn:trx"><Results>
		<UnitTestResult testId="1" testName="Rows" outcome="Failed"><InnerResults>
			<UnitTestResult testId="1" testName="Rows (2)" outcome="Failed" duration="00:01:02.5" startTime="2025-01-02T03:04:05Z">
				<Output><ErrorInfo><Message>too low</Message></ErrorInfo></Output></UnitTestResult></InnerResults></UnitTestResult>
		<UnitTestResult testId="2" testName="Slow" outcome="Timeout"/><UnitTestResult testId="3" testName="Fine" outcome="Passed"/>
	</Results><TestDefinitions><UnitTest id="1"><TestMethod className="A.Gauge, A, Version=1"/></UnitTest></TestDefinitions></TestRun>`)
	f.expectView("junit-failures", "suite,class,test,kind,type,message,seconds,started,file,line",
		"Pumps,A.Pumps,Stops,failure,,Expected: off,0.5,2025-01-02 03:04:05Z,/d/a.xml,3",
		"Pumps,,Drains,error,System.IOException,System.IOException : no water,,,/d/a.xml,5",
		"nightly,A.Gauge,Rows (2),failure,,too low,62.5,2025-01-02T03:04:05Z,/d/b.xml,3",
		"nightly,,Slow,error,,,,,/d/b.xml,5")
}

func TestInvoiceLines(t *testing.T) {
	f := newFixture(t, `<Invoice xmlns="urn:invoice" xmlns:a="urn:a" xmlns:b="urn:b">
		<b:ID>0042</b:ID><b:IssueDate>2025-03-03</b:IssueDate><b:DocumentCurrencyCode>EUR</b:DocumentCurrencyCode>
		<a:AccountingSupplierParty><a:Party><a:PartyName><b:Name>Chandlery</b:Name></a:PartyName></a:Party></a:AccountingSupplierParty>
		<a:AccountingCustomerParty><a:Party><a:PartyLegalEntity><b:RegistrationName>Ferry Ltd</b:RegistrationName></a:PartyLegalEntity></a:Party></a:AccountingCustomerParty>
		<a:InvoiceLine><b:ID>1</b:ID><b:InvoicedQuantity unitCode="MTR">4</b:InvoicedQuantity><b:LineExtensionAmount>30.00</b:LineExtensionAmount>
			<a:Item><b:Description>38 mm</b:Description><b:Name> Hose </b:Name></a:Item><a:Price><b:PriceAmount>7.50</b:PriceAmount></a:Price></a:InvoiceLine>
		<a:InvoiceLine><b:ID>2</b:ID><b:LineExtensionAmount>-5</b:LineExtensionAmount></a:InvoiceLine>
	</Invoice>`,
		`<CreditNote><ID>C1</ID><CreditNoteLine><ID>1</ID><CreditedQuantity>2</CreditedQuantity><LineExtensionAmount currencyID="KRW">900</LineExtensionAmount></CreditNoteLine></CreditNote>`,
		`<CrossIndustryInvoice>
		<ExchangedDocument><ID>F7</ID><TypeCode>380</TypeCode><IssueDateTime><DateTimeString format="102">20250411</DateTimeString></IssueDateTime></ExchangedDocument>
		<SupplyChainTradeTransaction><IncludedSupplyChainTradeLineItem>
			<AssociatedDocumentLineDocument><LineID>1</LineID></AssociatedDocumentLineDocument><SpecifiedTradeProduct><Name>Rope</Name></SpecifiedTradeProduct>
			<SpecifiedLineTradeAgreement><NetPriceProductTradePrice><ChargeAmount>41</ChargeAmount></NetPriceProductTradePrice></SpecifiedLineTradeAgreement>
			<SpecifiedLineTradeDelivery><BilledQuantity unitCode="C62">2</BilledQuantity></SpecifiedLineTradeDelivery>
			<SpecifiedLineTradeSettlement><SpecifiedTradeSettlementLineMonetarySummation><LineTotalAmount>82</LineTotalAmount></SpecifiedTradeSettlementLineMonetarySummation></SpecifiedLineTradeSettlement>
		</IncludedSupplyChainTradeLineItem>
		<ApplicableHeaderTradeAgreement><SellerTradeParty><Name>Corderie</Name></SellerTradeParty><BuyerTradeParty><Name>Port</Name></BuyerTradeParty></ApplicableHeaderTradeAgreement>
		<ApplicableHeaderTradeSettlement><InvoiceCurrencyCode>EUR</InvoiceCurrencyCode></ApplicableHeaderTradeSettlement>
	</SupplyChainTradeTransaction></CrossIndustryInvoice>`)
	f.expectView("invoice-lines", "invoice,kind,issued,supplier,customer,currency,line,item,quantity,unit,price,amount",
		"0042,invoice,2025-03-03,Chandlery,Ferry Ltd,EUR,1,Hose,4,MTR,7.5,30",
		"0042,invoice,2025-03-03,Chandlery,Ferry Ltd,EUR,2,,,,,-5",
		"C1,credit note,,,,KRW,1,,2,,,900",
		"F7,invoice,2025-04-11,Corderie,Port,EUR,1,Rope,2,C62,41,82")
}

func TestMarkdown(t *testing.T) {
	f := newFixture(t, "<r><a>x|y\n&lt;b&gt; [sea](u) *z*</a><b>```</b></r>")
	markdown := func(lang, text string) question { return question{lang: lang, text: text, format: "markdown"} }
	f.expect(markdown("regpath", "q(a, b) :- x (a) a, x (b) b"), "| a | b |\n| --- | --- |\n"+`| x\|y \<b\> \[sea\](u) \*z\* | `+"\\`\\`\\` |")
	f.expect(markdown("keyword", "sea"), `- /d/a.xml:1: x\|y \<b\> \[**sea**\](u) \*z\*`)
	f.expect(markdown("xquery", "'# one', '2. two', 3.5, //b"), "- \\# one\n- 2\\. two\n- 3.5\n\n````xml\n<b>```</b>\n````")
	f.expect(markdown("xquery", "()"), "")
}

func TestFilter(t *testing.T) {
	f := newFixture(t, `<shops>
		<shop n="a" city="Seoul"><price>12</price><zip>007</zip><open>2025-01-05</open></shop>
		<shop n="b"><city> New  York </city><price>9.5</price><zip>7</zip><stock><div>3</div></stock></shop>
		<shop n="c"><city>Seoul</city><price>free</price><이름>등대 "and" Co</이름></shop>
		<stall n="d" price="100"/>
	</shops>`)
	f.write("n.lua", `xmledge.format("n", function(item) return item:attr("n") end)`)
	for text, want := range map[string]string{
		"price > 10 and city = Seoul":              "a",
		"price>10":                                 "a d",
		"shop: price >= 9.5":                       "a b",
		"@price":                                   "d",
		"city = New York OR price == free":         "b c",
		"not city = Seoul":                         "b",
		"city != Seoul and (zip = 7 or price < 0)": "b",
		"zip = 007":                                "a",
		"open < 2025-02-01":                        "a",
		"stock/div = 3":                            "b",
		`이름 ~ '"AND" co'`:                          "c",
		"city = $where":                            "a c",
		`city = "x'] | //*[. != '"`:                "",
		"price > 1.1e1 and price < 013":            "a",
		"price >":                                  "query:1:8: got the end of the filter, want a value",
		"shop: (price > 1":                         `query:1:17: got the end of the filter, want "and", "or" or ")"`,
		"city Seoul":                               `query:1:6: got "Seoul", want an operator`,
		"a]b = 1":                                  `query:1:1: got "a]b", want the name of a field`,
		`city = "Seoul`:                            "query:1:8: this text has no closing quote",
		"city = $nowhere":                          "query:1:8: $nowhere needs one value",
		"":                                         "query:1:1: got the end of the filter",
	} {
		answer := f.ask(question{lang: "filter", text: text, format: "n", variables: map[string][]langs.Item{"where": {langs.Untyped("Seoul")}}})
		if got := strings.ReplaceAll(answer, "\n", " "); got != want && !(strings.HasPrefix(want, "query:") && strings.HasPrefix(got, want)) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
