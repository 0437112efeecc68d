// Package bridge takes a webhook from request to durable: it authenticates, splits and publishes, and only then answers 200.
// It knows no Kafka, only the [Publisher] that it is given.
package bridge

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/bridge/internal/connection"
	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/bridge/internal/intake"
	"github.com/wabridge/wabridge/bridge/internal/provider/meta"
	"github.com/wabridge/wabridge/schemas"
)

// Config configures a [Handler]. A limit that is 0 has its default.
type Config struct {
	Access    Access
	Numbers   Numbers
	Publisher Publisher
	// BasePath, such as /wa, is a prefix under which every route answers too.
	BasePath string
	// AckTimeout is how long a request may wait to become durable.
	AckTimeout   time.Duration
	MaxBodyBytes int64
	// MaxInflightBytes bounds the requests being published. Bodies being read may take half as much again.
	MaxInflightBytes int64
	// Budget, if not nil, bounds the requests being published instead.
	Budget *Budget
	// ReuseEvents promises that neither Publisher nor Observe keeps a reference to an event, so that their memory
	// can be used again. That holds for a topics.Producer, with or without a [Spool] and [Deduplicate].
	ReuseEvents bool
	// Log, Metrics, Trace and Observe may be nil.
	Log     *zap.Logger
	Metrics prometheus.Registerer
	Trace   Trace
	// Observe is told of each request just before its answer. It must not keep the batch's body.
	Observe func(Outcome)
}

// Outcome is how a request ended.
type Outcome struct {
	// Provider is empty if the path named none.
	Provider schemas.Provider
	Status   int
	// Code is ok, dead_letter, handshake, or the error of a refusal, whose Cause says more.
	Code, Cause string
	// Batch is what became durable, if anything.
	Batch *schemas.Batch
}

// Handler serves the webhook routes.
type Handler struct {
	publisher Publisher
	basePath  string
	deadlines deadlines
	intake    *intake.Intake
	budget    *Budget
	// connections is nil until there is a server.
	connections  *connection.Pool
	reporter     *reporter
	reusesEvents bool
	policy       atomic.Pointer[accessPolicy]
}

// NewHandler makes a handler. It answers 404 for every provider that has no credential.
func NewHandler(config Config) *Handler {
	inflight := cmp.Or(config.MaxInflightBytes, defaultInflightBytes)
	h := &Handler{
		budget:       cmp.Or(config.Budget, NewBudget(inflight)),
		reusesEvents: config.ReuseEvents,
		publisher:    config.Publisher,
		basePath:     strings.TrimSuffix(config.BasePath, "/"),
		deadlines:    deadlines{timeout: cmp.Or(config.AckTimeout, 5*time.Second)},
		intake:       intake.New(cmp.Or(config.MaxBodyBytes, 4<<20), inflight/2),
	}
	h.reporter = newReporter(config, func() int64 { return h.intake.Taken() + h.budget.working.Taken() })
	h.Update(config.Access, config.Numbers)
	return h
}

// Update changes who may send, and the table of numbers. Requests under way finish as they began.
func (h *Handler) Update(access Access, numbers Numbers) {
	h.policy.Store(newAccessPolicy(access, numbers))
}

// ServeHTTP answers 200 to a webhook only once all of it is durable.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	path := withoutBase(r.URL.Path, h.basePath)
	route := parseRoute(path)
	conn := connection.Of(r)
	if conn.IsCut() {
		panic(http.ErrAbortHandler) // net/http's way to end a request with no answer
	}
	head := conn.Enter(r)
	defer conn.Leave(r, head)
	span := h.reporter.beginSpan(r, route)
	var refusal *httpError
	switch {
	case head.Lines > connection.MaxHeaderLines:
		refusal = tooManyHeaders(r)
	case path == "/" && (r.Method == http.MethodGet || r.Method == http.MethodHead):
		h.tellReadiness(w, r)
	case route.provider == "":
		refusal = noSuchRoute(path)
	default:
		refusal = h.serveRoute(w, r, route, conn, span)
	}
	if refusal != nil {
		span.end(h.reporter.refused(r, route.provider, refusal))
		refusal.answer(w, r, h.intake.MaxBody())
	}
}

// tellReadiness gives strangers no cause. A load balancer asks all the time, so it is neither logged nor counted.
func (h *Handler) tellReadiness(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	if h.publisher.Ready() != nil {
		unavailable(codeNotReady, "the bridge is not ready", nil).answer(w, r, 0)
	}
}

func (h *Handler) serveRoute(w http.ResponseWriter, r *http.Request, route route, conn *connection.Conn, span span) *httpError {
	policy := h.policy.Load()
	if refusal := policy.admit(r, route); refusal != nil {
		return refusal
	}
	if r.Method == http.MethodGet {
		return h.handshake(w, r, policy)
	}
	return h.receive(w, r, policy, route, conn, span)
}

func (h *Handler) handshake(w http.ResponseWriter, r *http.Request, policy *accessPolicy) *httpError {
	challenge, err := meta.Handshake(r.URL.Query(), policy.verifyTokens)
	if err != nil {
		return &httpError{status: http.StatusForbidden, code: codeHandshakeRefused, message: err.Error()}
	}
	h.reporter.shookHands()
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	_, _ = io.WriteString(w, challenge) // Meta asks again if it did not arrive
	return nil
}

func (h *Handler) receive(w http.ResponseWriter, r *http.Request, policy *accessPolicy, route route, conn *connection.Conn, span span) *httpError {
	scheme := policy.schemes[route.provider]
	claim, failure := scheme.Check(r, time.Now())
	if failure != nil {
		return unauthorized(scheme, failure)
	}
	body, err := h.intake.Read(w, r, conn, claim.IsProved())
	if err != nil {
		return unread(err)
	}
	defer body.Release()
	if failure := claim.Verify(body.Bytes); failure != nil {
		refusal := unauthorized(scheme, failure)
		if bytes.HasPrefix(body.Bytes, gzipMagic) {
			refusal.message, refusal.cause = "the body is compressed with gzip, and the signature is not over those bytes; turn compression off", nil
		}
		return refusal
	}
	receivedAt := time.Now()
	conn.Begin(receivedAt)
	defer conn.End()

	// The request's own context would end when the sender hangs up, and what it sent is still worth keeping.
	ctx := h.deadlines.startingAt(receivedAt)
	var share intake.Share
	defer share.Release()
	batch, slab, err := h.budget.split(ctx, newDelivery(route, receivedAt, span.traceparent, body.Bytes), policy.numbers, requestCost+int64(cap(body.Bytes)), &share)
	if err != nil {
		return unread(err)
	}
	body.Refund()
	if h.reusesEvents {
		defer slab.Recycle()
	}
	batches := []schemas.Batch{batch}
	if err := h.publisher.Publish(ctx, batches); errors.Is(err, diskqueue.ErrFull) {
		return unavailable(codeSpoolFull, "Kafka cannot take it now and the spool is full; send it again", err)
	} else if err != nil {
		return unavailable(codeNotDurable, "the request could not be made durable in time; send it again", err)
	}
	span.end(h.reporter.accepted(&batches[0], time.Since(receivedAt)))
	providerNamed(string(route.provider)).answer.write(w)
	return nil
}

// requestCost stands for what a request takes while it waits, beside its connection, body and events.
const requestCost = 8 << 10
