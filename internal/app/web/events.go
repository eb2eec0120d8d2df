package web

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"time"
)

const (
	// heartbeat keeps proxies from closing a quiet stream, and finds clients that are gone.
	heartbeat = 25 * time.Second
	// eventTimeout is how long a client may take to accept one event.
	eventTimeout = 30 * time.Second
)

// An event is one server-sent event. Its data is sent as JSON.
type event struct {
	name, id string
	data     any
}

// sendEvents answers with the events that produce sends, until it ends or the client goes.
func sendEvents(w http.ResponseWriter, r *http.Request, produce func(ctx context.Context, send func(event) error) error) error {
	ctx, cancel := context.WithCancelCause(r.Context())
	texts := make(chan string)
	go func() {
		defer close(texts)
		cancel(produce(ctx, func(e event) error {
			text, err := e.text()
			if err == nil {
				texts <- text
			}
			return cmp.Or(err, ctx.Err())
		}))
	}()
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no")
	cancel(relay(w, texts))
	for range texts {
	}
	if err := context.Cause(ctx); r.Context().Err() == nil && err != context.Canceled {
		return err
	}
	return nil
}

func (e event) text() (string, error) {
	data, err := json.Marshal(e.data)
	text := fmt.Sprintf("event: %s\ndata: %s\n\n", e.name, data)
	if e.id != "" {
		text = "id: " + e.id + "\n" + text
	}
	return text, err
}

// relay writes texts until there are no more, or returns context.Canceled if the client is gone.
func relay(w http.ResponseWriter, texts <-chan string) error {
	const comment = ":\n\n"
	connection := http.NewResponseController(w)
	for text, more := comment, true; more; {
		_ = connection.SetWriteDeadline(time.Now().Add(heartbeat + eventTimeout)) // On a closed connection the write fails too.
		if _, err := io.WriteString(w, text); err != nil || connection.Flush() != nil {
			return context.Canceled
		}
		select {
		case text, more = <-texts:
		case <-time.After(heartbeat):
			text = comment
		}
	}
	return nil
}
