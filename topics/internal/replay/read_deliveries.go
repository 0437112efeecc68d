package replay

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// lookBack is how many offsets before the range are searched for the first parts of a delivery that reaches into it.
const lookBack = 10_000

// StoredDelivery is topics.StoredDelivery, which explains its members.
type StoredDelivery struct {
	schemas.Delivery
	Position string
	Err      error
	Fault    schemas.Fault
}

// Deliveries is [Reader.Records] for dead letters and raw records. It joins parts, and gives every delivery
// that has a record in the range. One that was written again soon after is given once.
func (r *Reader) Deliveries(ctx context.Context, each func(context.Context, StoredDelivery) error, commit func(context.Context) error) error {
	return r.deliveries(ctx, newJoiner(joinMemory), each, commit)
}

func (r *Reader) deliveries(ctx context.Context, j *joiner, each func(context.Context, StoredDelivery) error, commit func(context.Context) error) error {
	for _, c := range r.cursors {
		if c.from < c.end {
			c.fetched = max(c.oldest, c.from-lookBack)
		}
	}
	d := deliveryScan{reader: r, joiner: j, each: each}
	return r.scan(ctx, scanner{each: d.take, commit: commit, held: j.held, finish: func(ctx context.Context) error {
		return d.stopWaiting(ctx, 0)
	}})
}

type deliveryScan struct {
	*joiner
	reader *Reader
	each   func(context.Context, StoredDelivery) error
}

func (d deliveryScan) take(ctx context.Context, c *cursor, record *kgo.Record) error {
	wanted := record.Offset >= c.from && d.reader.inTime(record.Timestamp)
	stored := recordOf(record)
	identity := stored.Header(kafka.HeaderReceivedAt) + " " + string(record.Key)
	if len(record.Key) == 0 {
		identity = stored.Position
	}
	if d.isFinished(identity) {
		return nil
	}

	head, err := openPart(stored)
	if err != nil {
		if !wanted {
			return nil
		}
		// Not marked as finished: the same delivery may follow in a form that can be opened.
		return d.each(ctx, head.storedAt(stored.Position, err))
	}
	if head.parts == 1 {
		if element, ok := d.pending[identity]; !wanted && (!ok || !element.Value.(*pendingDelivery).wanted) {
			return nil
		}
		head.Body = record.Value
		return d.handOut(ctx, identity, head.storedAt(stored.Position, nil))
	}

	pending := d.await(identity, head)
	pending.wanted = pending.wanted || wanted
	if whole := pending.add(head, storedPart{cursor: c, offset: record.Offset, size: len(record.Value)}); whole != nil && pending.wanted {
		return d.join(ctx, pending, whole)
	}
	return d.stopWaiting(ctx, d.limit)
}

// stopWaiting makes the best of the oldest pending deliveries, until only so many are left.
func (d deliveryScan) stopWaiting(ctx context.Context, keep int) error {
	for len(d.pending) > keep {
		pending := d.oldest()
		var err error
		switch best := pending.best(); {
		case !pending.wanted:
		case best.whole():
			err = d.join(ctx, pending, best)
		default:
			err = d.each(ctx, pending.head.storedAt(best.position(), best.lack()))
		}
		if err != nil {
			return err
		}
		d.forget(pending.identity)
	}
	return nil
}

func (d deliveryScan) join(ctx context.Context, pending *pendingDelivery, whole *cut) error {
	stored := pending.head.storedAt(whole.position(), nil)
	stored.Body = make([]byte, 0, (whole.count-1)*whole.size+whole.parts[whole.count].size)
	for n := 1; n <= whole.count; n++ {
		part := whole.parts[n]
		records, _, err := d.reader.fetch(ctx, part.cursor, part.offset, 1)
		if err != nil && !errors.Is(err, kerr.OffsetOutOfRange) {
			return fmt.Errorf("read %s: %w", part.cursor.At(part.offset), err)
		}
		if len(records) == 0 || records[0].Offset != part.offset {
			stored.Body, stored.Err = nil, fmt.Errorf("missing part %d of %d, which Kafka has just deleted", n, whole.count)
			break
		}
		stored.Body = append(stored.Body, records[0].Value...)
	}
	return d.handOut(ctx, pending.identity, stored)
}

func (d deliveryScan) handOut(ctx context.Context, identity string, stored StoredDelivery) error {
	if err := d.each(ctx, stored); err != nil {
		return err
	}
	if stored.Err == nil {
		d.finish(identity)
	} else {
		d.forget(identity)
	}
	return nil
}

// partHead is what a record of [kafka.DeliveryRecords] says of itself.
type partHead struct {
	schemas.Delivery
	fault       schemas.Fault
	part, parts int
}

func (h partHead) storedAt(position string, err error) StoredDelivery {
	return StoredDelivery{Delivery: h.Delivery, Position: position, Err: err, Fault: h.fault}
}

func openPart(r Record) (head partHead, err error) {
	head.ID = string(r.Key)
	if format := r.Header(kafka.HeaderFormatVersion); format != "" && format != kafka.DeliveryFormat {
		return head, fmt.Errorf("its %s is %.20q, and this release reads only %s: use a newer one", kafka.HeaderFormatVersion, format, kafka.DeliveryFormat)
	}
	bad := func(header string) error {
		return fmt.Errorf("it is not a delivery: its header %s is %.40q", header, r.Header(header))
	}
	if head.Provider = schemas.Provider(r.Header(kafka.HeaderProvider)); head.Provider == "" {
		return head, bad(kafka.HeaderProvider)
	}
	if head.ReceivedAt, err = time.Parse(time.RFC3339, r.Header(kafka.HeaderReceivedAt)); err != nil {
		return head, bad(kafka.HeaderReceivedAt)
	}
	if head.parts, err = strconv.Atoi(r.Header(kafka.HeaderParts)); err != nil || head.parts < 1 {
		return head, bad(kafka.HeaderParts)
	}
	if head.part, err = strconv.Atoi(r.Header(kafka.HeaderPart)); err != nil || head.part < 1 || head.part > head.parts {
		return head, bad(kafka.HeaderPart)
	}
	head.Endpoint, head.Traceparent = r.Header(kafka.HeaderEndpoint), r.Header(kafka.HeaderTraceparent)
	head.fault = schemas.Fault{Reason: schemas.Reason(r.Header(kafka.HeaderReason)), Detail: r.Header(kafka.HeaderDetail)}
	return head, nil
}
