package intake

import (
	"net/http"
	"sync"
	"time"
)

// smallBody is what an ordinary webhook fits in. An eighth of the budget is kept for those.
const smallBody = 64 << 10

// readers is the budget of bodies that are being read.
type readers struct {
	budget int64

	mu   sync.Mutex
	used int64
	// unproven holds the readers that may be dropped, and arrivals counts all that ever were.
	unproven []*reader
	arrivals int64
}

// reader is guarded by the mutex of its readers.
type reader struct {
	// response is the way to interrupt the reader, and nil if it may not be dropped.
	response http.ResponseWriter
	// isTrusted is set if its connection has carried an authentic request.
	isTrusted bool
	// place is in unproven, from 1, or 0.
	place            int
	arrival, charged int64
	dropped          bool
}

// goesBefore is the order of dropping: a stranger's before a proven connection's, then the larger, then the older.
func (r *reader) goesBefore(other *reader) bool {
	switch {
	case r.isTrusted != other.isTrusted:
		return other.isTrusted
	case r.charged != other.charged:
		return r.charged > other.charged
	}
	return r.arrival < other.arrival
}

// charge raises a reader's share to total, and drops readers until all fit. It may be one of those.
func (rs *readers) charge(r *reader, total int64) (ok bool) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	if r.dropped {
		return false
	}
	if r.arrival == 0 && r.response != nil {
		rs.arrivals++
		rs.unproven = append(rs.unproven, r)
		r.place, r.arrival = len(rs.unproven), rs.arrivals
	}
	rs.used += total - r.charged
	r.charged = total
	room := rs.budget
	if total > smallBody {
		room -= rs.budget / 8
	}
	for rs.used > max(room, total) {
		first := rs.firstToDrop()
		if first == nil || first == r {
			rs.forget(r)
			return false
		}
		rs.forget(first)
		// Where deadlines are not supported, the reader finds out when it next needs room or ends.
		_ = http.NewResponseController(first.response).SetReadDeadline(time.Unix(1, 0))
	}
	return true
}

func (rs *readers) firstToDrop() (first *reader) {
	for _, r := range rs.unproven {
		if first == nil || r.goesBefore(first) {
			first = r
		}
	}
	return first
}

func (rs *readers) forget(r *reader) {
	rs.unlist(r)
	rs.used -= r.charged
	r.charged, r.dropped = 0, true
}

func (rs *readers) unlist(r *reader) {
	if r.place == 0 {
		return
	}
	last := len(rs.unproven) - 1
	moved := rs.unproven[last]
	rs.unproven[r.place-1], moved.place = moved, r.place
	rs.unproven[last], rs.unproven, r.place = nil, rs.unproven[:last], 0
}

// finish ends the time in which a reader may be dropped. It keeps its share.
func (rs *readers) finish(r *reader) (dropped bool) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	rs.unlist(r)
	return r.dropped
}

func (rs *readers) refund(r *reader) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	rs.used -= r.charged
	r.charged = 0
}

func (rs *readers) taken() int64 {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	return rs.used
}
