package web

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
)

// contentPolicy lets the page use its own files and its own API, and nothing
// else. Trusted types with no policy make every way of parsing text as markup throw.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// dataPolicy is for everything but the page: a document opened in a browser runs nothing.
const dataPolicy = "default-src 'none'; frame-ancestors 'none'; sandbox allow-downloads"

func setProtectiveHeaders(h http.Header) {
	h["Content-Security-Policy"] = []string{dataPolicy}
	h["X-Content-Type-Options"] = []string{"nosniff"}
	h["Referrer-Policy"] = []string{"same-origin"}
	h["Cross-Origin-Resource-Policy"] = []string{"same-origin"}
	h["Cache-Control"] = []string{"no-store"}
}

// hosts are the names by which the daemon may be addressed. Refusing the others
// stops a web site that points its own name at this machine.
type hosts struct {
	names map[string]bool
	// anyAddress is set beyond loopback, where forwarding hides which addresses
	// lead here. An address, unlike a name, cannot be pointed elsewhere.
	anyAddress bool
}

func newHosts(listen string) hosts {
	name := hostName(listen)
	h := hosts{names: map[string]bool{name: name != ""}, anyAddress: !isLoopback(name)}
	if machine, err := os.Hostname(); err == nil && h.anyAddress {
		h.names[hostName(machine)], h.names[hostName(machine)+".local"] = true, true
	}
	return h
}

// check also accepts the further names in the settings.
func (h hosts) check(r *http.Request, further []string) error {
	name := hostName(r.Host)
	if isLoopback(name) || h.names[name] || slices.ContainsFunc(further, func(host string) bool { return hostName(host) == name }) {
		return nil
	}
	if _, err := netip.ParseAddr(name); err == nil && h.anyAddress {
		return nil
	}
	return refuse(http.StatusForbidden, "the daemon does not answer to the name %q: add it to hosts under [http] in the settings", name)
}

// hostName returns a host without its port, brackets or final dot, in lower case.
func hostName(host string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(host, "[]"), "."))
}

func isLoopback(name string) bool {
	address, err := netip.ParseAddr(name)
	return name == "localhost" || err == nil && address.IsLoopback()
}

// checkOrigin refuses a request that a browser makes for another site's page.
func checkOrigin(r *http.Request) error {
	origin := r.Header.Get("Origin")
	if origin == "" {
		return nil
	}
	if from, err := url.Parse(origin); err == nil && from.Host != "" && strings.EqualFold(from.Host, r.Host) {
		return nil
	}
	return refuse(http.StatusForbidden, "requests from pages at %q are not accepted", origin)
}
