package intake

import (
	"container/heap"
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
	// unproven holds the readers that may be dropped, and arrivals counts each time that one has come or grown.
	unproven dropOrder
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

// dropOrder is a heap: a stranger's before a proven connection's, then the larger, then the older.
type dropOrder []*reader

func (o *dropOrder) Less(i, j int) bool {
	switch a, b := (*o)[i], (*o)[j]; {
	case a.isTrusted != b.isTrusted:
		return b.isTrusted
	case a.charged != b.charged:
		return a.charged > b.charged
	default:
		return a.arrival < b.arrival
	}
}

func (o *dropOrder) Len() int { return len(*o) }

func (o *dropOrder) Swap(i, j int) {
	all := *o
	all[i], all[j] = all[j], all[i]
	all[i].place, all[j].place = i+1, j+1
}

func (o *dropOrder) Push(r any) {
	*o = append(*o, r.(*reader))
	r.(*reader).place = len(*o)
}

func (o *dropOrder) Pop() any {
	last := len(*o) - 1
	r := (*o)[last]
	(*o)[last], *o, r.place = nil, (*o)[:last], 0
	return r
}

// charge raises a reader's share to total, and drops others until all fit. The one that is
// moving goes last of its kind, or senders that stall could keep every larger body out.
func (rs *readers) charge(r *reader, total int64) (ok bool) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	if r.dropped {
		return false
	}
	rs.used += total - r.charged
	r.charged = total
	rs.unlist(r)
	room := rs.budget
	if total > smallBody {
		room -= rs.budget / 8
	}
	for rs.used > max(room, total) {
		if len(rs.unproven) == 0 || rs.unproven[0].isTrusted && !r.isTrusted && r.response != nil {
			rs.forget(r)
			return false
		}
		first := rs.unproven[0]
		rs.forget(first)
		// Where deadlines are not supported, the reader finds out when it next needs room or ends.
		_ = http.NewResponseController(first.response).SetReadDeadline(time.Unix(1, 0))
	}
	if r.response != nil {
		rs.arrivals++
		r.arrival = rs.arrivals
		heap.Push(&rs.unproven, r)
	}
	return true
}

func (rs *readers) forget(r *reader) {
	rs.unlist(r)
	rs.used -= r.charged
	r.charged, r.dropped = 0, true
}

func (rs *readers) unlist(r *reader) {
	if r.place > 0 {
		heap.Remove(&rs.unproven, r.place-1)
	}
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
