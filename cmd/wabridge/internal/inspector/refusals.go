package inspector

import (
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/schemas"
)

// Refusals remembers the latest requests that the bridge refused. The zero value is ready.
type Refusals struct {
	mu          sync.Mutex
	newestFirst []refusal
}

// refusal stands for all that were alike, so that a flood of one does not push out the others.
type refusal struct {
	refusalKind
	Count int       `json:"count"`
	Last  time.Time `json:"last"`
}

type refusalKind struct {
	Provider schemas.Provider `json:"provider"`
	Status   int              `json:"status"`
	Code     string           `json:"code"`
	Cause    string           `json:"cause"`
}

// Observe notes an outcome if it is a refusal.
func (rs *Refusals) Observe(outcome bridge.Outcome) {
	if outcome.Status == http.StatusOK {
		return
	}
	latest := refusal{refusalKind{outcome.Provider, outcome.Status, outcome.Code, line.Escape(outcome.Cause)}, 1, time.Now().UTC()}
	rs.mu.Lock()
	defer rs.mu.Unlock()
	if i := slices.IndexFunc(rs.newestFirst, func(r refusal) bool { return r.refusalKind == latest.refusalKind }); i >= 0 {
		latest.Count += rs.newestFirst[i].Count
		rs.newestFirst = slices.Delete(rs.newestFirst, i, i+1)
	}
	rs.newestFirst = slices.Insert(rs.newestFirst[:min(len(rs.newestFirst), mostRows-1)], 0, latest)
}

func (rs *Refusals) list(w http.ResponseWriter, _ *http.Request) {
	rs.mu.Lock()
	all := slices.Clone(rs.newestFirst)
	rs.mu.Unlock()
	answer(w, http.StatusOK, orEmpty(all))
}
