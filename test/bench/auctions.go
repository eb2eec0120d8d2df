package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"strings"
)

// auctions writes a document with the elements and proportions of the XMark
// benchmark's, about 3.5 MB for each unit of scale, in made-up words.
type auctions struct {
	*bufio.Writer
	random                                  *rand.Rand
	prose                                   *prose
	items, people, open, closed, categories int
}

func writeAuctions(w *bufio.Writer, scale int) {
	random := rand.New(rand.NewPCG(1, 1))
	a := auctions{w, random, newProse(random), 648 * scale, 764 * scale, 360 * scale, 288 * scale, 29 * scale}
	a.put("<?xml version=\"1.0\"?>\n<site>\n<regions>")
	regions := []string{"africa", "asia", "australia", "europe", "namerica", "samerica"}
	for i, region := range regions {
		each := a.items / len(regions)
		a.section(region, each, func(n int) { a.item(i*each + n) })
	}
	a.put("</regions>")
	a.section("categories", a.categories, func(n int) {
		a.put(`<category id="category%d"><name>%s</name>%s</category>`, n, a.prose.words(2), a.description())
	})
	a.section("people", a.people, a.person)
	a.section("open_auctions", a.open, a.openAuction)
	a.section("closed_auctions", a.closed, a.closedAuction)
	a.put("</site>")
}

func (a auctions) put(format string, args ...any) { fmt.Fprintf(a, format+"\n", args...) }

func (a auctions) section(name string, records int, write func(n int)) {
	a.put("<%s>", name)
	for n := range records {
		write(n)
	}
	a.put("</%s>", name)
}

func (a auctions) pick(choices ...string) string { return choices[a.random.IntN(len(choices))] }

func (a auctions) price() string { return fmt.Sprintf("%.2f", a.random.ExpFloat64()*100) }

func (a auctions) date() string {
	return fmt.Sprintf("%02d/%02d/%d", 1+a.random.IntN(12), 1+a.random.IntN(28), 1998+a.random.IntN(4))
}

func (a auctions) country() string {
	return a.pick("United States", "United States", "United States", "Korea", "Portugal", "Kenya", "Chile")
}

func (a auctions) text() string {
	var text strings.Builder
	for range 1 + a.random.IntN(4) {
		tag := a.pick("keyword", "bold", "emph")
		fmt.Fprintf(&text, "%s <%s>%s</%[2]s> ", a.prose.words(5+a.random.IntN(60)), tag, a.prose.words(1+a.random.IntN(6)))
	}
	return "<text>\n" + text.String() + "\n</text>"
}

func (a auctions) description() string { return "<description>\n" + a.list(2) + "\n</description>" }

func (a auctions) list(depth int) string {
	if depth == 0 || a.random.IntN(3) > 0 {
		return a.text()
	}
	list := "<parlist>\n"
	for range 2 + a.random.IntN(3) {
		list += "<listitem>\n" + a.list(depth-1) + "\n</listitem>\n"
	}
	return list + "</parlist>"
}

func (a auctions) item(n int) {
	a.put("<item id=\"item%d\">\n<location>%s</location>\n<quantity>%d</quantity>\n<name>%s</name>", n, a.country(), 1+a.random.IntN(2), a.prose.words(3))
	a.put("<payment>%s</payment>\n%s", a.pick("Cash", "Creditcard", "Money order, Cash"), a.description())
	for range 1 + a.random.IntN(6) {
		a.put(`<incategory category="category%d"/>`, a.random.IntN(a.categories))
	}
	a.section("mailbox", a.random.IntN(3), func(int) {
		a.put("<mail>\n<from>%s</from>\n<to>%s</to>\n<date>%s</date>\n%s\n</mail>", a.prose.words(2), a.prose.words(2), a.date(), a.text())
	})
	a.put("</item>")
}

func (a auctions) person(n int) {
	a.put("<person id=\"person%d\">\n<name>%s</name>\n<emailaddress>mailto:%s@example.org</emailaddress>", n, a.prose.words(2), a.prose.words(1))
	if a.random.IntN(2) == 0 {
		a.put("<address>\n<street>%d %s St</street>\n<city>%s</city>\n<country>%s</country>\n</address>", a.random.IntN(99), a.prose.words(1), a.prose.words(1), a.country())
	}
	if a.random.IntN(2) == 0 {
		a.put("<homepage>http://example.org/~%s</homepage>", a.prose.words(1))
	}
	if a.random.IntN(2) == 0 {
		a.put(`<profile income="%.2f">`, 9000+a.random.ExpFloat64()*30000)
		for range a.random.IntN(6) {
			a.put(`<interest category="category%d"/>`, a.random.IntN(a.categories))
		}
		a.put("<age>%d</age>\n</profile>", 18+a.random.IntN(50))
	}
	a.section("watches", a.random.IntN(5), func(int) { a.put(`<watch open_auction="open_auction%d"/>`, a.random.IntN(a.open)) })
	a.put("</person>")
}

func (a auctions) openAuction(n int) {
	a.put("<open_auction id=\"open_auction%d\">\n<initial>%s</initial>", n, a.price())
	for range a.random.IntN(10) {
		a.put("<bidder>\n<date>%s</date>\n<personref person=\"person%d\"/>\n<increase>%s</increase>\n</bidder>", a.date(), a.random.IntN(a.people), a.price())
	}
	a.put("<current>%s</current>\n<itemref item=\"item%d\"/>\n<seller person=\"person%d\"/>", a.price(), n, a.random.IntN(a.people))
	a.put("<annotation>\n%s\n</annotation>\n</open_auction>", a.description())
}

func (a auctions) closedAuction(n int) {
	a.put("<closed_auction>\n<seller person=\"person%d\"/>\n<buyer person=\"person%d\"/>", a.random.IntN(a.people), a.random.IntN(a.people))
	a.put("<itemref item=\"item%d\"/>\n<price>%s</price>\n<date>%s</date>", a.open+n, a.price(), a.date())
	a.put("<annotation>\n%s\n</annotation>\n</closed_auction>", a.description())
}
