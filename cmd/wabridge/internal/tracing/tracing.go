// Package tracing sends spans to the OpenTelemetry collector that the standard OTEL_* variables name.
package tracing

import (
	"context"
	"errors"
	"fmt"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/sdk/resource"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// flushTimeout keeps a collector that is down from holding up a stop.
const flushTimeout = 2 * time.Second

// Tracer makes spans. A nil one is off: it hands back what it is given, so that nothing is added to a request's path.
type Tracer struct {
	// Collector is the host that spans go to.
	Collector string

	provider *sdk.TracerProvider
	tracer   trace.Tracer
}

// Start gives nil if the environment names no collector. It does not wait for one.
func Start(ctx context.Context, version string, log *zap.Logger) (*Tracer, error) {
	to, err := findCollector()
	if to == nil {
		return nil, err
	}
	service, err := resource.New(ctx, resource.WithTelemetrySDK(),
		resource.WithAttributes(attribute.String("service.name", "wabridge"), attribute.String("service.version", version)), resource.WithFromEnv())
	if err != nil {
		return nil, errors.New("OTEL_RESOURCE_ATTRIBUTES is not a list of key=value; correct it, or set OTEL_SDK_DISABLED=true")
	}
	// The SDK only logs a variable that it cannot read, and goes on without it.
	complaints := listenForComplaints()
	exporter, err := to.exporter(ctx)
	if err != nil {
		return nil, fmt.Errorf("OTEL_EXPORTER_OTLP_*: %w", err)
	}
	provider := sdk.NewTracerProvider(sdk.WithBatcher(exporter), sdk.WithResource(service))
	t := &Tracer{Collector: to.host, provider: provider, tracer: provider.Tracer("wabridge")}
	if err := complaints(); err != nil {
		t.Close()
		return nil, fmt.Errorf("an OTEL_* variable cannot be used; correct it, or set OTEL_SDK_DISABLED=true: %w", err)
	}

	log = log.WithOptions(zap.WrapCore(func(core zapcore.Core) zapcore.Core { return zapcore.NewSamplerWithOptions(core, time.Minute, 1, 0) }))
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) {
		log.Warn("spans were not sent; webhooks do not depend on them", zap.String("error", withoutHeaders(err.Error())))
	}))
	return t, nil
}

// Close sends the spans that are waiting.
func (t *Tracer) Close() {
	if t == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), flushTimeout)
	defer cancel()
	if err := t.provider.Shutdown(ctx); err != nil {
		otel.Handle(err)
	}
}
