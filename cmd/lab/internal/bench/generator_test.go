package bench

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"sync/atomic"
	"testing"
	"time"
)

func generatorFor(t *testing.T, rate int, handler http.HandlerFunc) *generator {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	g := newGenerator(server.Listener.Addr().String(), load{shape: statuses, items: 1, keys: 1, connections: 1, rate: rate})
	t.Cleanup(g.close)
	return g
}

func TestOpenLoopCountsTheWaitBehindAStall(t *testing.T) {
	var stalled atomic.Bool
	g := generatorFor(t, 1000, func(http.ResponseWriter, *http.Request) {
		if !stalled.Swap(true) {
			time.Sleep(100 * time.Millisecond)
		}
	})
	answers := g.run(t.Context(), 10*time.Millisecond)
	if len(answers) != 10 || slices.ContainsFunc(answers, func(a answer) bool { return a.latency < 90*time.Millisecond }) {
		t.Errorf("want 10 answers, all delayed by the first: %v", answers)
	}
}

func TestRefusalsAndHangUpsAreToldApart(t *testing.T) {
	var requests atomic.Int32
	g := generatorFor(t, 1000, func(w http.ResponseWriter, _ *http.Request) {
		switch requests.Add(1) {
		case 1:
			w.Header().Set("Connection", "close")
			http.Error(w, `{"error":"overloaded"}`, http.StatusServiceUnavailable)
		case 3:
			panic(http.ErrAbortHandler)
		}
	})
	var got []string
	for _, a := range g.run(t.Context(), 4*time.Millisecond) {
		got = append(got, a.outcome)
	}
	if want := []string{"503 overloaded", acknowledged, unanswered, acknowledged}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
