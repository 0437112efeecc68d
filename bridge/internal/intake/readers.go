package intake

import (
	"container/list"
	"net/http"
	"sync"
	"time"
)

// readers is the budget of bodies that are being read.
type readers struct {
	budget int64

	mu   sync.Mutex
	used int64
	// unproven holds the readers that may be dropped, oldest first.
	unproven list.List
}

// reader is guarded by the mutex of its readers.
type reader struct {
	// response is the way to interrupt the reader, and nil if it may not be dropped.
	response http.ResponseWriter
	place    *list.Element
	charged  int64
	dropped  bool
}

// charge raises a reader's share to total, dropping older readers to make room.
func (rs *readers) charge(r *reader, total int64) (ok bool) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	if r.charged == 0 && !r.dropped && r.response != nil {
		r.place = rs.unproven.PushBack(r)
	}
	for !r.dropped && rs.used-r.charged+total > rs.budget {
		oldest := rs.unproven.Front()
		if oldest == nil || oldest == r.place {
			return false
		}
		rs.drop(oldest.Value.(*reader))
	}
	if r.dropped {
		return false
	}
	rs.used += total - r.charged
	r.charged = total
	return true
}

func (rs *readers) drop(r *reader) {
	rs.unproven.Remove(r.place)
	rs.used -= r.charged
	r.place, r.charged, r.dropped = nil, 0, true
	// Where deadlines are not supported, the reader finds out when it next needs room or ends.
	_ = http.NewResponseController(r.response).SetReadDeadline(time.Unix(1, 0))
}

// finish ends the time in which a reader may be dropped. It keeps its share.
func (rs *readers) finish(r *reader) (dropped bool) {
	rs.mu.Lock()
	defer rs.mu.Unlock()
	if r.place != nil {
		rs.unproven.Remove(r.place)
		r.place = nil
	}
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
