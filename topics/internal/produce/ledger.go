package produce

import (
	"crypto/sha256"
	"encoding/binary"
	"sync"
	"sync/atomic"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// ledgerRecords is more than the requests in flight can hold with the default settings.
const ledgerRecords = 1 << 16

// ledger remembers the records that were settled for a call which failed. The spool gives their
// delivery again, and they are then passed over. A call that succeeds leaves nothing here.
type ledger struct {
	isUsed atomic.Bool

	mu sync.Mutex
	// It forgets a generation at a time.
	young, old ledgerGeneration
}

type ledgerGeneration struct {
	// deliveries spares the records of all others from being hashed.
	deliveries map[string]bool
	// faults has nil for a record that Kafka acknowledged.
	faults map[digest]*schemas.Fault
}

type digest [16]byte

// recordID is what the ledger knows a record by.
type recordID struct {
	delivery string
	digest   digest
}

// id covers all that the record says, so that one which settings have changed since is written again.
func (r *record) id() recordID {
	sum := sha256.New()
	add := func(b []byte) {
		sum.Write(binary.AppendUvarint(nil, uint64(len(b))))
		sum.Write(b)
	}
	add([]byte(r.deliveryID))
	add([]byte(r.Topic))
	add(r.Key)
	add(r.Value)
	for _, header := range r.Headers {
		// These may differ from one try to the next.
		if header.Key != kafka.HeaderTraceparent && header.Key != kafka.HeaderSchemaID {
			add(header.Value)
		}
	}
	return recordID{r.deliveryID, digest(sum.Sum(nil))}
}

func (l *ledger) add(id recordID, fault *schemas.Fault) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.young.faults == nil || len(l.young.faults) >= ledgerRecords {
		l.young, l.old = ledgerGeneration{map[string]bool{}, map[digest]*schemas.Fault{}}, l.young
	}
	l.young.deliveries[id.delivery], l.young.faults[id.digest] = true, fault
	l.isUsed.Store(true)
}

// find says whether the record was settled, and gives its fault if it was left out.
func (l *ledger) find(r *record) (fault *schemas.Fault, isSettled bool) {
	if !l.isUsed.Load() {
		return nil, false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.young.deliveries[r.deliveryID] && !l.old.deliveries[r.deliveryID] {
		return nil, false
	}
	d := r.id().digest
	if fault, isSettled = l.young.faults[d]; !isSettled {
		fault, isSettled = l.old.faults[d]
	}
	return fault, isSettled
}
