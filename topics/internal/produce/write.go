package produce

import (
	"github.com/wabridge/wabridge/schemas"
)

// write is what one call has for one partition, in order. From when it is enqueued, its writer's mutex guards it.
type write struct {
	call      *call
	writer    *topicWriter
	partition *partition
	// items are let go when the call fails, so that a stalled round keeps nothing of it in memory.
	items []item
	size  int

	// next is the first item that has not been tried.
	next int
	// suspects are those that were set aside since its last acknowledgement.
	suspects []suspect
	// err is why the write ended with items unsettled.
	err    error
	isOver bool
	// isAbandoned is set once the call has failed. What is settled after that goes to the ledger.
	isAbandoned bool
}

// item is a record to be. An event becomes one only in its round, since a record takes ten times the memory.
type item struct {
	event *schemas.EncodedEvent
	route *route
	// made is set instead for a part of a dead letter or raw record, and for a canary.
	made *record
	// fault is why it was left out.
	fault *schemas.Fault
	// batch is its place in the call, and number its place in the batch, from 1.
	batch, number int32
	// refusedIn is when a batch that held it was first refused, or 0.
	refusedIn era
	// isSettled is set once it is acknowledged or left out.
	isSettled bool
}

func (w *write) hasUntried() bool { return w.next < len(w.items) }

// settle notes that a record was acknowledged or, with a fault, left out.
func (w *write) settle(index int, id func() recordID, fault *schemas.Fault) {
	if w.isAbandoned {
		w.writer.ledger.add(id(), fault)
	} else {
		w.items[index].isSettled, w.items[index].fault = true, fault
	}
}

// end tells the call, which may then use the write again at once.
func (w *write) end(err error) {
	if !w.isOver {
		w.isOver, w.err = true, err
		w.call.writeEnded()
	}
}
