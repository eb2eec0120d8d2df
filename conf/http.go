package conf

import (
	"net"
	"time"
)

// HTTP holds the settings of the daemon's page and API.
type HTTP struct {
	// Listen is a host and port, or "off".
	Listen string `toml:"listen"`
	// TLSCert and TLSKey are PEM files. With both, the daemon serves HTTPS.
	TLSCert string `toml:"tls_cert"`
	TLSKey  string `toml:"tls_key"`
	// TokenFile holds the access token. If "", it is the store's path plus ".token".
	TokenFile string `toml:"token_file"`
	// Hosts are the names by which the daemon may be addressed, besides loopback and Listen.
	Hosts []string `toml:"hosts"`
	// Editing lets the page and the API change files.
	Editing bool `toml:"editing"`
	// MaxBody is the size of one request's body.
	MaxBody Size `toml:"max_body"`
	// MaxQueries is the number of queries that may run at once.
	MaxQueries int `toml:"max_queries"`
	// Timeout is the time that one request may take. 0 is no limit.
	Timeout Duration `toml:"timeout"`
}

func defaultHTTP() HTTP {
	return HTTP{
		Listen:     "127.0.0.1:8470",
		MaxBody:    4 * MB,
		MaxQueries: 8,
		Timeout:    Duration{Duration: time.Minute},
	}
}

func (h *HTTP) check(c *checker) {
	_, _, err := net.SplitHostPort(h.Listen)
	c.require(err == nil || h.Listen == "off", "http.listen", `got %q, want "HOST:PORT" or "off"`, h.Listen)
	c.require(h.TLSCert == "" || h.TLSKey != "", "http.tls_cert", "needs tls_key as well")
	c.require(h.TLSKey == "" || h.TLSCert != "", "http.tls_key", "needs tls_cert as well")
	c.resolve(&h.TLSCert)
	c.resolve(&h.TLSKey)
	c.resolve(&h.TokenFile)
	c.positive("http.max_body", int64(h.MaxBody))
	c.positive("http.max_queries", int64(h.MaxQueries))
}
