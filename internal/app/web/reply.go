package web

import (
	"encoding/json"
	"mime"
	"net/http"
	"strconv"
	"strings"
	"unicode/utf8"

	"xmledge/langs"
)

// A reading makes an answer from one snapshot.
type reading func(*langs.Env) (any, error)

// read does a reading when the request's turn comes.
func (s *Server) read(r *http.Request, do reading) (answer any, err error) {
	err = s.reads.run(r.Context(), func() error {
		return s.engine.Read(func(env *langs.Env) (err error) {
			answer, err = do(env)
			return err
		})
	})
	return answer, err
}

// answer sends a reading's answer, by when its snapshot is closed.
func (s *Server) answer(w http.ResponseWriter, r *http.Request, do reading) error {
	answer, err := s.read(r, do)
	if err != nil {
		return err
	}
	return sendJSON(w, answer)
}

func sendJSON(w http.ResponseWriter, value any) error { return sendJSONAs(w, http.StatusOK, value) }

func sendJSONAs(w http.ResponseWriter, status int, value any) error {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// offerAsFile makes a browser save the answer rather than show it.
func offerAsFile(w http.ResponseWriter, name string) {
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}

// holdBack is how much of a streamed answer waits before any is sent.
const holdBack = 64 << 10

// A stream is an answer of any length. Its start is held back, so that most
// errors come before anything is sent and can have a status code of their own.
type stream struct {
	w       http.ResponseWriter
	held    []byte
	started bool
}

func newStream(w http.ResponseWriter, contentType string) *stream {
	w.Header().Set("Content-Type", contentType)
	return &stream{w: w}
}

func (s *stream) Write(data []byte) (int, error) {
	if !s.started && len(s.held)+len(data) <= holdBack {
		s.held = append(s.held, data...)
		return len(data), nil
	}
	if err := s.release(); err != nil {
		return 0, err
	}
	return s.w.Write(data)
}

func (s *stream) release() error {
	if s.started {
		return nil
	}
	s.started = true
	_, err := s.w.Write(s.held)
	s.held = nil
	return err
}

// end completes the answer, unless err says that making it failed.
func (s *stream) end(err error) error {
	if err != nil {
		return err
	}
	if !s.started {
		s.w.Header().Set("Content-Length", strconv.Itoa(len(s.held)))
	}
	return s.release()
}

// A clip keeps the first bytes written to it, and fails with errClipped after them.
type clip struct {
	text    strings.Builder
	room    int
	clipped bool
}

type errClipped struct{}

func (errClipped) Error() string { return "no room for more" }

func (c *clip) Write(data []byte) (int, error) {
	return c.WriteString(string(data[:min(len(data), c.room+utf8.UTFMax)]))
}

func (c *clip) WriteString(text string) (int, error) {
	if c.clipped {
		return 0, errClipped{}
	}
	text, c.clipped = cut(text, c.room)
	c.text.WriteString(text)
	c.room -= len(text)
	if c.clipped {
		return len(text), errClipped{}
	}
	return len(text), nil
}

// cut returns at most size bytes of text, in whole characters, and whether any were left off.
func cut(text string, size int) (string, bool) {
	if len(text) <= size {
		return text, false
	}
	for size > 0 && !utf8.RuneStart(text[size]) {
		size--
	}
	return text[:size], true
}
