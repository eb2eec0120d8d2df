package web

import (
	"net/http"
	"strings"
	"testing"
)

var orders = map[string]string{"orders.xml": `<orders>
	<order no="7"><line><item>rope</item><price>0.10</price></line><line><item>tar</item><price>0.20</price></line></order>
	<order no="8"><line><item>oar</item><price>1,5</price></line></order></orders>`}

func TestTablesExportsAndSQL(t *testing.T) {
	s := startSite(t, "", orders)
	for _, c := range []struct {
		reply
		status int
		want   string
	}{
		{s.get("/api/tables"), 200, `{"tables":[{"name":"line","path":"/orders/order/line","parent":"order","rows":3,"columns":[{"name":"item","path":"item","type":"text"}`},
		{s.get("/api/tables?table=lines"), 404, "did you mean line?"},
		{s.get("/api/export?table=line&wide=true&format=csv&where=order_no%3D7&limit=1"), 200, "order_no,item,price\n7,rope,0.10\n"},
		{s.get("/api/export?table=line&column=price&type=price%3Ddecimal"), 200, "{\"price\":0.20}\n{\"price\":null}\n"},
		{s.get("/api/export?format=xlsx"), 200, "PK\x03\x04"},
		{s.get("/api/export?format=sqlite"), 200, "SQLite format 3"},
		{s.get("/api/export?format=csv"), 400, `give one \"table\"`},
		{s.post("/api/sql", object{"sql": "select sum(price) total from line where item != :item", "vars": object{"item": "oar"}, "types": []string{"price=decimal"}}), 200, `{"total":0.3}`},
		{s.post("/api/sql", object{"sql": "delete from line"}), 400, "read-only"},
		{s.post("/api/views", object{"name": "lines", "table": "line"}), 403, "editing is off"},
		{s.send(s.request(http.MethodDelete, "/api/views/lines", nil)), 403, "editing is off"},
	} {
		if c.StatusCode != c.status || !strings.Contains(c.text, c.want) {
			t.Errorf("%s: got %d %.300q, want %d with %q", c.Request.URL, c.StatusCode, c.text, c.status, c.want)
		}
	}
	if notice := s.get("/api/export?table=line&type=price%3Ddecimal").Header.Get(noticeHeader); !strings.Contains(notice, "1,5") {
		t.Errorf("the stray value is not named in %q", notice)
	}
}

func TestViewsAreAddedAndDropped(t *testing.T) {
	s := startSite(t, "http.editing = true", orders)
	if added := s.post("/api/views", object{"name": "lines", "table": "line", "wide": true}); added.StatusCode != 201 || !strings.Contains(added.text, `"rows":3`) {
		t.Errorf("got %d %s", added.StatusCode, added.text)
	}
	if rows := s.get("/api/views/lines?format=csv").text; !strings.HasPrefix(rows, "order_no,item,price\n7,rope,0.10\n") {
		t.Errorf("got %q", rows)
	}
	if refused := s.post("/api/views", object{"name": "v", "table": "line", "rows": "//line"}); refused.StatusCode != 400 {
		t.Errorf("two definitions gave %d", refused.StatusCode)
	}
	for _, want := range []int{204, 404} {
		if got := s.send(s.request(http.MethodDelete, "/api/views/lines", nil)).StatusCode; got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}
