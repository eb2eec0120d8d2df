package web

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestEveryRouteWithDataNeedsTheToken(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	open := []string{"GET /api/health", "GET /api/openapi.json", "POST /api/session", "DELETE /api/session"}
	for _, route := range s.routes() {
		if slices.Contains(open, route.pattern) {
			continue
		}
		method, path, _ := strings.Cut(route.pattern, " ")
		for _, header := range []string{"", "Bearer", "Bearer wrong", "Basic " + s.access.token, "Bearer " + s.access.cookieValue} {
			r := s.request(method, path+"?token="+s.access.token, nil)
			r.Header.Set("Authorization", header)
			equal(t, "the challenge", s.send(r).want(401).Header.Get("WWW-Authenticate"), `Bearer realm="xmledge"`)
		}
	}
	for _, path := range []string{"/", "/page/main.js", "/api/health", "/api/openapi.json"} {
		r := s.request("GET", path, nil)
		r.Header.Del("Authorization")
		s.send(r).want(200)
	}
}

func TestTheLinkBuysACookieThatOnlyThePageCanUse(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	equal(t, "cookies for a wrong token", len(s.get("/?token=wrong").want(303).Cookies()), 0)
	s.post("/api/session", object{"token": "wrong"}).want(401)

	cookie := s.get(strings.TrimPrefix(s.Link(), "http://"+s.address.Host)).want(303).Cookies()[0]
	if !cookie.HttpOnly || cookie.SameSite != http.SameSiteStrictMode || strings.Contains(cookie.Value, s.access.token) {
		t.Errorf("the cookie is %v", cookie)
	}
	for sender, status := range map[string]int{"same-origin": 200, "none": 200, "same-site": 403, "cross-site": 403} {
		r := s.request("GET", "/api/status", nil)
		r.Header = http.Header{"Sec-Fetch-Site": {sender}}
		r.AddCookie(cookie)
		s.send(r).want(status)
	}
}

func TestHostAndOriginAreChecked(t *testing.T) {
	t.Parallel()
	s := startSite(t, `http.hosts = ["box.example"]`, harbour)
	for _, c := range []struct {
		host, origin string
		status       int
	}{
		{"localhost:1", "", 200},
		{"[::1]:1", "http://[::1]:1", 200},
		{"BOX.example", "https://box.example", 200},
		{"other.example", "", 403},
		{"localhost.other.example", "", 403},
		{"192.0.2.1", "", 403},
		{"localhost:1", "http://localhost:2", 403},
		{"localhost:1", "http://other.example", 403},
		{"localhost:1", "null", 403},
	} {
		r := s.request("GET", "/api/status", nil) // Only the headers differ: it still goes to this site.
		r.Host = c.host
		r.Header.Set("Origin", c.origin)
		equal(t, fmt.Sprint(c), s.send(r).StatusCode, c.status)
	}
}

func TestBeyondLoopbackAnyAddressIsAHostButNotAnyName(t *testing.T) {
	h := newHosts("0.0.0.0:8470")
	for host, allowed := range map[string]bool{"192.0.2.1:8470": true, "other.example": false, "": false} {
		equal(t, host, h.check(&http.Request{Host: host}, nil) == nil, allowed)
	}
}

func TestTheTokenIsKeptForTheOwnerAlone(t *testing.T) {
	file := filepath.Join(t.TempDir(), "token")
	first, _, err := loadToken(file)
	check(t, err)
	again, _, err := loadToken(file)
	check(t, err)
	if first != again || len(first) < 20 {
		t.Errorf("got the tokens %q and %q", first, again)
	}
	check(t, os.Chmod(file, 0o644))
	if _, _, err := loadToken(file); runtime.GOOS != "windows" && !strings.Contains(fmt.Sprint(err), "other users") {
		t.Errorf("a token that others can read gives %v", err)
	}
	t.Setenv("XMLEDGE_TOKEN", "given")
	given, _, err := loadToken(file)
	check(t, err)
	equal(t, "the token", given, "given")
}

func TestNoRouteReachesAFileOutsideTheStore(t *testing.T) {
	t.Parallel()
	const secret = "<a>kept out</a>"
	s := startSite(t, "http.editing = true", map[string]string{"fleet.xml": fleet, "../outside.xml": secret})
	for _, file := range []string{s.path("../outside.xml"), s.folder + "/../outside.xml", "../outside.xml", s.path("../store.db.token")} {
		for _, route := range []string{"source", "tree", "node", "children"} {
			s.get("/api/" + route + "?file=" + file).want(404)
		}
		s.post("/api/edit", object{"action": "replace", "file": file, "label": "1", "xml": "<b/>"}).want(404)
		s.post("/api/query", object{"query": "doc($f)", "vars": object{"f": file}}).want(400, "FODC0002")
	}
	equal(t, "the file outside", s.contents("../outside.xml"), secret)
	if listed := s.get("/api/documents?folder=" + s.home).want(200); strings.Contains(listed.text, "outside") {
		t.Errorf("the folder above lists %s", listed.text)
	}
	s.get("/page/..%2fopenapi.json").want(404)
}

func TestOnlyThePageMayRunScripts(t *testing.T) {
	t.Parallel()
	s := startSite(t, "", harbour)
	equal(t, "the page's policy", s.get("/").Header.Get("Content-Security-Policy"), contentPolicy)
	for _, target := range []string{"/api/source" + s.at("fleet.xml", ""), "/api/query?query=/&format=xml", "/page/index.html", "/nothing"} {
		header := s.get(target).Header
		if !strings.Contains(header.Get("Content-Security-Policy"), "sandbox") || header.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("%s has the headers %v", target, header)
		}
	}
}

func TestTLS(t *testing.T) {
	t.Parallel()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	check(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})
	s := startSite(t, "[http]\ntls_cert = 'cert.pem'\ntls_key = 'key.pem'", map[string]string{
		"../cert.pem": string(certificate), "../key.pem": string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})),
	})
	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM(certificate)
	s.client.Transport.(*http.Transport).TLSClientConfig.RootCAs = trusted

	equal(t, "the link's scheme", s.address.Scheme, "https")
	equal(t, "the cookie is secure", s.post("/api/session", object{"token": s.access.token}).want(204).Cookies()[0].Secure, true)
	s.write("../cert.pem", "halfway through a renewal")
	s.client.CloseIdleConnections()
	s.get("/api/health").want(200)
}
