package daemon

import (
	"context"
	"fmt"
	"io"
	"log"
	"log/slog"
	"slices"

	"xmledge/internal/app/output"
)

// NewLog returns a log for people: a line for each record, with control characters made visible.
func NewLog(w io.Writer) *slog.Logger {
	return slog.New(lineHandler{out: log.New(w, "", log.LstdFlags)})
}

type lineHandler struct {
	out   *log.Logger
	attrs []slog.Attr
}

func (h lineHandler) Enabled(_ context.Context, level slog.Level) bool {
	return level >= slog.LevelInfo
}
func (h lineHandler) WithGroup(string) slog.Handler { return h }

func (h lineHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return lineHandler{h.out, slices.Concat(h.attrs, attrs)}
}

func (h lineHandler) Handle(_ context.Context, record slog.Record) error {
	line := record.Message
	if record.Level >= slog.LevelWarn {
		line = record.Level.String() + " " + line
	}
	record = record.Clone()
	record.AddAttrs(h.attrs...)
	for attr := range record.Attrs {
		line += fmt.Sprintf(" %s=%q", attr.Key, attr.Value.Resolve().String())
	}
	return h.out.Output(0, output.Line(line))
}
