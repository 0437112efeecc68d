// Package inspector serves a read-only page on the topics: events as they arrive, a search, dead letters and lag.
//
// It holds no state but dev's refusals. Each request reads Kafka for itself, so nothing is read while nobody looks.
package inspector

import (
	"net/http"
	"slices"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/search"
	"github.com/wabridge/wabridge/topics"
)

// Config is what the page shows, and to whom.
type Config struct {
	Cluster topics.Cluster
	Layout  topics.Layout
	Version string
	Access  Access
	// Fields may be chosen on the page, and Select says where their records are.
	Fields []string
	Select func(fields []string) Selection
	// Refusals is nil unless the bridge runs in this process.
	Refusals *Refusals
}

// Selection is where the records of some fields are.
type Selection struct {
	// Topics and Optional are as in [topics.Range].
	Topics, Optional []string
	// Sifted names a topic that also holds other fields, if there is one. Has tells its records apart.
	Sifted string
	Has    func(topics.Record) bool
}

// These bound the memory in use, and the connections to Kafka.
const (
	mostStreams  = 32
	mostSearches = 4
	mostLookups  = 16
)

type inspector struct {
	Config
	latest latestTimes
}

// New gives the handler of the page, which belongs at /.
func New(config Config) http.Handler {
	in := &inspector{Config: config}
	data := http.NewServeMux()
	data.HandleFunc("/api/about", in.about)
	data.HandleFunc("/api/live", atMost(mostStreams, "live views", in.live))
	data.HandleFunc("/api/search", atMost(mostSearches, "searches", in.search))
	data.HandleFunc("/api/record", atMost(mostLookups, "look-ups", in.record))
	data.HandleFunc("/api/download", atMost(mostLookups, "downloads", in.download))
	data.HandleFunc("/api/topics", atMost(mostLookups, "counts", in.topics))
	if config.Refusals != nil {
		data.HandleFunc("/api/refusals", config.Refusals.list)
	}
	mux := http.NewServeMux()
	mux.Handle("/api/", config.Access.requireToken(data))
	mux.HandleFunc("/", serveFile)
	return config.Access.guard(mux)
}

// atMost adapts a handler that asks Kafka. It may return an error only before it has written anything.
func atMost(most int, what string, handle func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	running := make(chan struct{}, most)
	return func(w http.ResponseWriter, r *http.Request) {
		select {
		case running <- struct{}{}:
			defer func() { <-running }()
		default:
			refuse(w, problemf(http.StatusServiceUnavailable, "busy", "%d %s are running already; close some tabs, or try again", most, what))
			return
		}
		if err := handle(w, r); err != nil {
			refuse(w, err)
		}
	}
}

func (in *inspector) about(w http.ResponseWriter, _ *http.Request) {
	answer(w, http.StatusOK, struct {
		Version     string   `json:"version"`
		Brokers     []string `json:"brokers"`
		Topics      string   `json:"topics"`
		Fields      []string `json:"fields"`
		Kinds       []string `json:"kinds"`
		MostRows    int      `json:"most_rows"`
		HasRefusals bool     `json:"has_refusals"`
	}{in.Version, in.Cluster.Brokers, in.Layout.Topic("*"), in.Fields, search.Kinds(), mostRows, in.Refusals != nil})
}

// mayRead keeps the page to the bridge's own topics, whatever else its Kafka login may read.
func (in *inspector) mayRead(topic string) bool {
	return slices.ContainsFunc(in.Fields, func(field string) bool { return in.Layout.Topic(field) == topic })
}
