package e2e

import (
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kerr"
	otlp "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	trace "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

const (
	sendersTrace       = "4bf92f3577b34da6a3ce929d0e0e4736"
	sendersSpan        = "00f067aa0ba902b7"
	sendersTraceparent = "00-" + sendersTrace + "-" + sendersSpan + "-01"
)

// collector keeps the spans that it is sent.
type collector struct {
	otlp.UnimplementedTraceServiceServer
	settings rig.Settings

	mu    sync.Mutex
	spans map[string]*trace.Span
	text  string
}

func newCollector(t *testing.T, protocol string) *collector {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	c := &collector{spans: map[string]*trace.Span{}, settings: rig.Settings{
		"OTEL_EXPORTER_OTLP_ENDPOINT": "http://" + listener.Addr().String(), "OTEL_EXPORTER_OTLP_PROTOCOL": protocol, "OTEL_BSP_SCHEDULE_DELAY": "20",
	}}
	var server interface{ Serve(net.Listener) error } = &http.Server{Handler: c}
	if protocol == "grpc" {
		overGRPC := grpc.NewServer()
		otlp.RegisterTraceServiceServer(overGRPC, c)
		server = overGRPC
	}
	go server.Serve(listener) //nolint:errcheck // it ends with the listener
	t.Cleanup(func() { listener.Close() })
	return c
}

func (c *collector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var request otlp.ExportTraceServiceRequest
	if body, _ := io.ReadAll(r.Body); r.URL.Path != "/v1/traces" || proto.Unmarshal(body, &request) != nil {
		w.WriteHeader(http.StatusBadRequest)
	}
	_, _ = c.Export(r.Context(), &request)
}

func (c *collector) Export(_ context.Context, request *otlp.ExportTraceServiceRequest) (*otlp.ExportTraceServiceResponse, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.text += request.String() + "\n"
	for _, service := range request.ResourceSpans {
		for _, scope := range service.ScopeSpans {
			for _, span := range scope.Spans {
				c.spans[hex.EncodeToString(span.SpanId)] = span
			}
		}
	}
	return &otlp.ExportTraceServiceResponse{}, nil
}

func (c *collector) await(t *testing.T, id string) (span *trace.Span) {
	t.Helper()
	eventually(t, func() error {
		c.mu.Lock()
		defer c.mu.Unlock()
		if span = c.spans[id]; span == nil {
			return fmt.Errorf("the span %s has not come", id)
		}
		return nil
	})
	return span
}

// wantTraced follows the only message back, through its write and its request, to the request's parent.
func (c *collector) wantTraced(t *testing.T, b *testBridge, parent string) (traceID string) {
	t.Helper()
	traceparent := strings.Split(headersOf(b.records(t, "messages")[0])["traceparent"], "-")
	write := c.await(t, traceparent[2])
	request := c.await(t, hex.EncodeToString(write.ParentSpanId))
	wantEqual(t, "names", []string{request.Name, write.Name}, []string{"POST /webhook/meta", "send " + b.topic("messages")})
	wantEqual(t, "kinds", []trace.Span_SpanKind{request.Kind, write.Kind}, []trace.Span_SpanKind{trace.Span_SPAN_KIND_SERVER, trace.Span_SPAN_KIND_PRODUCER})
	wantEqual(t, "the request's parent", hex.EncodeToString(request.ParentSpanId), parent)
	wantEqual(t, "the request's trace", hex.EncodeToString(request.TraceId), traceparent[1])
	return traceparent[1]
}

func (b *testBridge) deliverTraced(t *testing.T, path string) {
	t.Helper()
	body := textsBody("wamid.traced")
	header := credentialOf(schemas.ProviderMeta, body)
	header.Set("Traceparent", sendersTraceparent)
	wantAccepted(t, b.request(t, http.MethodPost, path, header, body))
}

func TestATraceRunsFromTheSenderToTheRecord(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{"", "grpc"} {
		t.Run("protocol="+protocol, func(t *testing.T) {
			t.Parallel()
			c := newCollector(t, protocol)
			b := startBridge(t, c.settings)
			b.deliverTraced(t, "/webhook/meta/"+userPhone+"?token="+relayToken)
			wantEqual(t, "trace", c.wantTraced(t, b, sendersSpan), sendersTrace)

			b.deliver(t, schemas.ProviderMeta, []byte("Has my order shipped?"))
			b.request(t, http.MethodPost, "/webhook/relay?token="+userPhone, nil, nil)
			b.request(t, http.MethodPost, "/"+userPhone, nil, nil)
			b.stop(t)
			c.mu.Lock()
			defer c.mu.Unlock()
			wantEqual(t, "spans", len(c.spans), 5)
			wantMentions(t, c.text, `"wabridge"`, `"dead_letter"`, "401")
			wantNoMention(t, c.text, append([]string{sampleNumberID, "127.0.0.1"}, private...)...)
		})
	}
}

func TestATraceOutlastsTheSpool(t *testing.T) {
	t.Parallel()
	c := newCollector(t, "http/protobuf")
	b := newBridge(t, newFakeBroker(t), c.settings)
	b.Settings["SPOOL_DIR"], b.Settings["SHUTDOWN_DRAIN"] = t.TempDir(), "0s"
	b.startWithTopics(t)
	refusal := b.kafka.refuseWrites(b.topic("messages"), kerr.TopicAuthorizationFailed)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.spooled"))
	b.stop(t)
	refusal.Remove()
	b.mustRun(t, "spool", "drain")
	c.wantTraced(t, b, "")
}

func TestACollectorThatHangsCostsNothing(t *testing.T) {
	t.Parallel()
	silent := httptest.NewServer(http.HandlerFunc(neverAnswer))
	t.Cleanup(silent.Close)
	b := startBridge(t, rig.Settings{"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT": silent.URL, "OTEL_BSP_SCHEDULE_DELAY": "20"})
	b.deliverTraced(t, "/webhook")
	b.stop(t)
	b.wantMessages(t, "wamid.traced")
	b.awaitLog(t, "spans were not sent")
}

func TestACollectorsRefusalIsLoggedWithoutItsKey(t *testing.T) {
	t.Parallel()
	echoing := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, "no such key: "+strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "), http.StatusUnauthorized)
	}))
	t.Cleanup(echoing.Close)
	b := startBridge(t, rig.Settings{"OTEL_EXPORTER_OTLP_ENDPOINT": echoing.URL, "OTEL_EXPORTER_OTLP_HEADERS": "authorization=Bearer%20hunter2"})
	b.deliverTraced(t, "/webhook")
	b.stop(t)
	wantNoMention(t, b.awaitLog(t, "spans were not sent", "401", "no such key"), "hunter2")
}

func TestTracesThatAreOffLeaveTheSendersTraceparent(t *testing.T) {
	t.Parallel()
	for name, value := range map[string]string{"OTEL_SDK_DISABLED": "true", "OTEL_TRACES_EXPORTER": "none"} {
		b := startBridge(t, rig.Settings{"OTEL_EXPORTER_OTLP_ENDPOINT": "not a URL", name: value, "TOPIC_FIELDS": "messages"})
		b.deliverTraced(t, "/webhook")
		wantEqual(t, name, headersOf(b.records(t, "messages")[0])["traceparent"], sendersTraceparent)
	}
}

func TestABadTraceVariableIsRefusedAtStart(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), newCollector(t, "").settings)
	for entry, cause := range map[string]string{
		"OTEL_EXPORTER_OTLP_ENDPOINT=hunter2:4318":                      "OTEL_EXPORTER_OTLP_ENDPOINT is not a collector's URL",
		"OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=http":                       "http/protobuf",
		"OTEL_EXPORTER_OTLP_HEADERS=hunter2":                            "HEADERS",
		"OTEL_EXPORTER_OTLP_HEADERS=key=hunter2%":                       "HEADERS",
		"OTEL_EXPORTER_OTLP_TIMEOUT=5s":                                 "TIMEOUT",
		"OTEL_EXPORTER_OTLP_COMPRESSION=zip":                            "COMPRESSION",
		"OTEL_EXPORTER_OTLP_CERTIFICATE=/no/such/file":                  "/no/such/file",
		"OTEL_TRACES_SAMPLER=sometimes":                                 "OTEL_TRACES_SAMPLER",
		"OTEL_TRACES_EXPORTER=otpl":                                     "OTEL_TRACES_EXPORTER",
		"OTEL_RESOURCE_ATTRIBUTES=hunter2":                              "OTEL_RESOURCE_ATTRIBUTES",
		"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=http://u:hunter2@127.0.0.1": "no login",
	} {
		name, value, _ := strings.Cut(entry, "=")
		got := runCommand(t, b.settingsWith(rig.Settings{name: value}), "serve")
		wantStatus(t, got, 1)
		wantMentions(t, got.stderr, cause)
		wantNoMention(t, got.stderr, "hunter2")
		b.wantDiagnosis(t, rig.Settings{name: value}, "FAIL traces: "+cause)
	}
	b.wantDiagnosis(t, rig.Settings{"OTEL_EXPORTER_OTLP_PROTOCOL": "grpc", "OTEL_EXPORTER_OTLP_TRACES_PROTOCOL": "http/json"}, "ok traces: 127.0.0.1")
}
