package search

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

// sortBudget is the memory of each of a timeline's two sorts.
const sortBudget = 8 << 20

// timeline gathers matches from several goroutines. It sorts them twice: by ID, since a redelivery
// with no time of its own may be far from the first, and then by time.
type timeline struct {
	mu           sync.Mutex
	byID, byTime sorter
}

func newTimeline(budget int) *timeline {
	return &timeline{byID: sorter{budget: budget}, byTime: sorter{budget: budget}}
}

func (t *timeline) close() {
	t.byID.close()
	t.byTime.close()
}

// lifeCycle orders the statuses of one second, which is as fine as providers' times are.
var lifeCycle = []string{"enqueued", "accepted", "scheduled", "queued", "pending", "sending", "sent", "delivered", "read", "played", "warning", "failed", "deleted"}

// The ranks of what is not a status, at equal times.
const (
	rankFirst = 0
	rankLast  = 255
)

func rankOf(e eventHead, term Term) byte {
	if e.Kind == string(schemas.KindStatus) {
		return byte(slices.Index(lifeCycle, e.Type) + 1)
	}
	if strings.HasPrefix(term.text, "wamid.") && e.MessageID != term.text {
		return rankLast // a reply or reaction follows the message that it refers to
	}
	return rankFirst
}

// place is where a match belongs: its time, rank and time of receipt, then its position, as bytes that sort so.
func place(at time.Time, rank byte, receivedAt time.Time, position string) []byte {
	key := append(appendTime(make([]byte, 0, placeSize+len(position)), at), rank)
	// Of two offsets, the shorter is the lesser.
	key = binary.BigEndian.AppendUint16(appendTime(key, receivedAt), uint16(len(position)))
	return append(key, position...)
}

const (
	timeSize  = 8
	placeSize = timeSize + 1 + timeSize + 2
)

func appendTime(key []byte, t time.Time) []byte {
	return binary.BigEndian.AppendUint64(key, uint64(t.UnixMilli())^1<<63)
}

// The first byte of a sorted value.
const (
	tagEvent    = 'e'
	tagDelivery = 'd'
	// tagTimeless is for a status that has only a time of receipt, and may be placed later than that.
	tagTimeless = 't'
)

func (t *timeline) addEvent(e eventHead, rank byte, position string, value []byte) error {
	where := place(e.time(), rank, e.ReceivedAt, position)
	if e.Kind == string(schemas.KindStatus) && e.OccurredAt.IsZero() && e.MessageID != "" {
		return t.add(e.MessageID, string(rank)+e.ID, where, slices.Concat([]byte{tagTimeless}, value))
	}
	return t.add("", e.ID, where, slices.Concat([]byte{tagEvent}, value))
}

func (t *timeline) addDelivery(d Delivery, receivedAt time.Time, position string) error {
	headers, err := json.Marshal(d)
	if err != nil {
		return err
	}
	// A dead letter and its raw record are two matches.
	return t.add("", d.ID+"/"+d.Reason, place(receivedAt, rankLast, receivedAt, position), slices.Concat([]byte{tagDelivery}, headers, []byte("\n"), d.Body))
}

// add takes a series, unless that is empty, whose matches belong in the order of their IDs whatever their times.
func (t *timeline) add(series, id string, place, value []byte) error {
	key := make([]byte, 0, 8+len(series)+len(id)+len(place))
	for _, part := range [...]string{series, id} {
		key = append(binary.BigEndian.AppendUint32(key, uint32(len(part))), part...)
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.byID.add(entry{append(key, place...), value})
}

// drain gives each match once, oldest first.
func (t *timeline) drain(ctx context.Context, each func(Match) error) error {
	var lastID, lastSeries, lastTime []byte
	err := t.byID.drain(func(e entry) error {
		seriesEnd := 4 + binary.BigEndian.Uint32(e.key)
		idEnd := seriesEnd + 4 + binary.BigEndian.Uint32(e.key[seriesEnd:])
		series, id, where := e.key[4:seriesEnd], e.key[:idEnd], e.key[idEnd:]
		if bytes.Equal(id, lastID) {
			return ctx.Err()
		}
		if len(series) > 0 && bytes.Equal(series, lastSeries) && bytes.Compare(where[:timeSize], lastTime) < 0 {
			copy(where, lastTime)
		}
		lastID, lastSeries, lastTime = id, series, where[:timeSize]
		return cmp.Or(t.byTime.add(entry{where, e.value}), ctx.Err())
	})
	if err != nil {
		return err
	}
	t.byID.close()
	return t.byTime.drain(func(e entry) error {
		match, err := matchOf(e)
		if err != nil {
			return err
		}
		if err := each(match); err != nil {
			return err
		}
		return ctx.Err()
	})
}

func matchOf(e entry) (Match, error) {
	at := e.key
	if e.value[0] == tagTimeless {
		at = at[timeSize+1:]
	}
	m := Match{Time: time.UnixMilli(int64(binary.BigEndian.Uint64(at) ^ 1<<63)).UTC(), Position: string(e.key[placeSize:])}
	if e.value[0] != tagDelivery {
		m.Event = e.value[1:]
		return m, nil
	}
	headers, body, _ := bytes.Cut(e.value[1:], []byte("\n"))
	m.Delivery = &Delivery{Body: body}
	return m, json.Unmarshal(headers, m.Delivery)
}
