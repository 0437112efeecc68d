package tracing

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"strings"

	"github.com/go-logr/logr"
	"go.opentelemetry.io/otel"
)

// listenForComplaints collects what the SDK logs, until the function that it gives is called.
func listenForComplaints() (stop func() error) {
	c := &complaints{}
	otel.SetLogger(logr.FromSlogHandler(c))
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { c.add("OTEL_TRACES_SAMPLER or its _ARG: " + err.Error()) }))
	return func() error {
		otel.SetLogger(logr.Discard())
		otel.SetErrorHandler(otel.ErrorHandlerFunc(func(error) {}))
		if len(*c) == 0 {
			return nil
		}
		return errors.New(strings.Join(*c, "; "))
	}
}

// complaints is a [slog.Handler] that keeps a message, and the variable or file that it is about. Any other value may be a key.
type complaints []string

// sdkWarning is the level of the SDK's warnings. Below it is chatter.
const sdkWarning = slog.Level(-1)

func (c *complaints) add(text string) {
	if !slices.Contains(*c, text) {
		*c = append(*c, text)
	}
}

func (c *complaints) Handle(_ context.Context, record slog.Record) error {
	if strings.Contains(record.Message, "protocol") {
		return nil // findCollector has judged it, and knows that the one for traces overrides the other
	}
	text := "cannot " + record.Message
	if record.Level < slog.LevelError {
		text = record.Message
	}
	record.Attrs(func(a slog.Attr) bool {
		if a.Key == "environment variable" || a.Key == "file" {
			text += ": " + a.Value.String()
		}
		return true
	})
	c.add(text)
	return nil
}

func (*complaints) Enabled(_ context.Context, level slog.Level) bool { return level >= sdkWarning }
func (c *complaints) WithAttrs([]slog.Attr) slog.Handler             { return c }
func (c *complaints) WithGroup(string) slog.Handler                  { return c }
