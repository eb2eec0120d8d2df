package web

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"net/http"
	"path"
	"time"
)

//go:embed page openapi.json
var embedded embed.FS

// servePage answers at the root, where the sign-in link also points.
func (s *Server) servePage(w http.ResponseWriter, r *http.Request) error {
	if r.URL.Query().Has("token") {
		s.access.followLink(w, r)
		return nil
	}
	w.Header().Set("Content-Security-Policy", contentPolicy)
	w.Header().Set("Cross-Origin-Opener-Policy", "same-origin")
	return sendEmbedded(w, r, "page/index.html")
}

func servePageFile(w http.ResponseWriter, r *http.Request) error {
	return sendEmbedded(w, r, "page/"+r.PathValue("file"))
}

func serveOpenAPI(w http.ResponseWriter, r *http.Request) error {
	return sendEmbedded(w, r, "openapi.json")
}

// sendEmbedded lets browsers keep a file, but has them ask whether a new release changed it.
func sendEmbedded(w http.ResponseWriter, r *http.Request, name string) error {
	content, err := embedded.ReadFile(name)
	if err != nil {
		return refuse(http.StatusNotFound, "the page has no such file")
	}
	sum := sha256.Sum256(content)
	w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sum[:12]))
	w.Header().Set("Cache-Control", "no-cache")
	w.Header().Set("Content-Type", embeddedType(name))
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
	return nil
}

// embeddedType does not ask the system, whose table on Windows may call a script plain text.
func embeddedType(name string) string {
	switch path.Ext(name) {
	case ".html":
		return "text/html; charset=utf-8"
	case ".css":
		return "text/css; charset=utf-8"
	case ".js":
		return "text/javascript; charset=utf-8"
	case ".svg":
		return "image/svg+xml"
	}
	return "application/json"
}
