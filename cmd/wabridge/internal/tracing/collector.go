package tracing

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
	"slices"
	"strings"

	"go.opentelemetry.io/otel/exporters/otlp/otlptrace"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
)

// collector is what must be known to choose an exporter, which then reads the environment for itself.
type collector struct {
	host   string
	isGRPC bool
}

// findCollector gives nil if traces are off.
func findCollector() (*collector, error) {
	endpointVariable, endpoint := otlpVariable("ENDPOINT")
	if endpoint == "" || strings.EqualFold(strings.TrimSpace(os.Getenv("OTEL_SDK_DISABLED")), "true") {
		return nil, nil
	}
	switch exporters := strings.ToLower(strings.TrimSpace(os.Getenv("OTEL_TRACES_EXPORTER"))); {
	case slices.Contains([]string{"none", "console", "logging", "zipkin", "jaeger"}, exporters):
		return nil, nil
	case exporters != "" && !strings.Contains(exporters, "otlp"):
		return nil, fmt.Errorf("OTEL_TRACES_EXPORTER: %q is not known; use otlp or none", exporters)
	}
	protocolVariable, protocol := otlpVariable("PROTOCOL")
	if protocol != "" && protocol != "grpc" && protocol != "http/protobuf" && protocol != "http/json" {
		return nil, fmt.Errorf("%s: %q is not known; use one of http/protobuf, http/json, grpc", protocolVariable, protocol)
	}
	c := &collector{isGRPC: protocol == "grpc"}
	if c.host = c.hostOf(endpoint); c.host == "" {
		return nil, fmt.Errorf("%s is not a collector's URL; write one such as http://collector:4318, with no login in it, or set OTEL_SDK_DISABLED=true", endpointVariable)
	}
	return c, nil
}

// otlpVariable prefers the variable for traces to the one for all signals.
func otlpVariable(suffix string) (name, value string) {
	for _, name = range []string{"OTEL_EXPORTER_OTLP_TRACES_" + suffix, "OTEL_EXPORTER_OTLP_" + suffix} {
		if value = strings.TrimSpace(os.Getenv(name)); value != "" {
			break
		}
	}
	return name, value
}

// hostOf is "" for what the exporter could not reach.
func (c *collector) hostOf(endpoint string) string {
	u, err := url.Parse(endpoint)
	switch {
	case err != nil, u.User != nil:
		return ""
	case u.Scheme == "http", u.Scheme == "https":
		return u.Host
	case c.isGRPC && u.Scheme == "unix":
		return u.Path
	}
	if _, port, err := net.SplitHostPort(endpoint); c.isGRPC && err == nil && port != "" && strings.Trim(port, "0123456789") == "" {
		return endpoint
	}
	return ""
}

func (c *collector) exporter(ctx context.Context) (*otlptrace.Exporter, error) {
	if c.isGRPC {
		return otlptracegrpc.New(ctx)
	}
	return otlptracehttp.New(ctx)
}

// withoutHeaders makes a collector's words fit for a log, though they may repeat the key that it was sent.
func withoutHeaders(words string) string {
	_, headers := otlpVariable("HEADERS")
	for header := range strings.SplitSeq(headers, ",") {
		_, value, _ := strings.Cut(header, "=")
		value, _ = url.PathUnescape(value) // the start has refused one that fails
		for word := range strings.FieldsSeq(value) {
			words = strings.ReplaceAll(words, word, "…")
		}
	}
	return fmt.Sprintf("%.300s", words)
}
