package ui

import (
	"context"
	"log/slog"
	"sync"
	"time"
)

// longWait is how long the program may be silent before it seems to hang.
const longWait = 3 * time.Second

// WaitLogger returns a logger for the client that announces each long wait before a retry, and drops
// everything else.
func (c *Console) WaitLogger() *slog.Logger { return slog.New(&waitHandler{console: c}) }

type waitHandler struct {
	console *Console
	mu      sync.Mutex
	until   time.Time // the end of the last wait that was announced
}

func (h *waitHandler) Enabled(_ context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn
}
func (h *waitHandler) WithAttrs([]slog.Attr) slog.Handler { return h }
func (h *waitHandler) WithGroup(string) slog.Handler      { return h }

func (h *waitHandler) Handle(_ context.Context, record slog.Record) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	for attr := range record.Attrs {
		if attr.Key != "wait" || attr.Value.Kind() != slog.KindDuration {
			continue
		}
		// Requests that wait side by side get one note.
		wait := attr.Value.Duration()
		if end := record.Time.Add(wait); wait > longWait && end.Sub(h.until) > longWait {
			h.until = end
			h.console.Notef("The server is busy or did not answer. Waiting %.0f seconds before the next try.", wait.Seconds())
		}
	}
	return nil
}
