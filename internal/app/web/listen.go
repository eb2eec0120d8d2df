package web

import (
	"crypto/tls"
	"fmt"
	"net"
	"net/url"
	"os"
	"sync"
	"time"

	"xmledge/conf"
)

// browserAddress returns the address at which a browser on this machine finds a listener.
func browserAddress(settings conf.HTTP, listener net.Listener) url.URL {
	bound := listener.Addr().(*net.TCPAddr)
	address := url.URL{Scheme: "http", Path: "/"}
	host := hostName(settings.Listen)
	if bound.IP.IsUnspecified() {
		host = "localhost"
	}
	if settings.TLSCert != "" {
		address.Scheme = "https"
		if bound.IP.IsUnspecified() && len(settings.Hosts) > 0 {
			host = hostName(settings.Hosts[0]) // The certificate is more likely to name it.
		}
	}
	address.Host = net.JoinHostPort(host, fmt.Sprint(bound.Port))
	return address
}

// A certificate is read again when its files change, so renewing it needs no restart.
type certificate struct {
	certFile, keyFile string

	mutex    sync.Mutex
	loaded   *tls.Certificate
	modified [2]time.Time
}

// tlsConfig returns nil if the settings name no certificate.
func tlsConfig(settings conf.HTTP) (*tls.Config, error) {
	if settings.TLSCert == "" {
		return nil, nil
	}
	c := &certificate{certFile: settings.TLSCert, keyFile: settings.TLSKey}
	if _, err := c.current(nil); err != nil {
		return nil, fmt.Errorf("read the TLS certificate %s and its key %s: %w", c.certFile, c.keyFile, err)
	}
	return &tls.Config{GetCertificate: c.current, MinVersion: tls.VersionTLS12}, nil
}

// current keeps to the last good certificate while the files do not match, as halfway through a renewal.
func (c *certificate) current(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	modified := [2]time.Time{modifiedAt(c.certFile), modifiedAt(c.keyFile)}
	if c.loaded != nil && modified == c.modified {
		return c.loaded, nil
	}
	pair, err := tls.LoadX509KeyPair(c.certFile, c.keyFile)
	if err == nil {
		c.loaded, c.modified = &pair, modified
	}
	if c.loaded == nil {
		return nil, err
	}
	return c.loaded, nil
}

func modifiedAt(file string) time.Time {
	info, err := os.Stat(file)
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}
