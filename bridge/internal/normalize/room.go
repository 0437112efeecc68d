package normalize

import (
	"bytes"
	"math"
)

// EventCost is what an event takes beside its JSON until it is durable: its entry in the batch and in the producer, with room to grow.
const EventCost = 320

// Size is the memory of a delivery's events.
type Size struct {
	Events int
	Bytes  int64
	// Fits is false if they were only measured.
	Fits bool
	// Slab is where they lie.
	Slab *Slab
}

// Unlimited is room for any delivery.
var Unlimited = Size{Bytes: math.MaxInt64}

// Grower gives more memory if it can at once.
type Grower interface{ TryGrow(bytes int64) bool }

// room is the memory that a writer has been given for events.
type room struct {
	granted, used int64
	more          Grower
	isShort       bool
}

// take counts the bytes whether or not there is room for them.
func (r *room) take(bytes int) (ok bool) {
	r.used += int64(bytes)
	if r.used > r.granted && !r.isShort {
		step := r.used - r.granted + min(r.used/4, 256<<10)
		r.isShort = r.more == nil || !r.more.TryGrow(step)
		r.granted += step
	}
	return !r.isShort
}

func (r *room) left() int64 {
	if r.isShort {
		return 0
	}
	return r.granted - r.used
}

// ScratchCost is about the most that splitting a body takes beside its events: its canonical text, the
// index of its values, and the tables and copies that are made from those. It is free again once the split has ended.
func ScratchCost(body []byte) int64 {
	const perByte, perValue = 4, 48
	values := bytes.Count(body, []byte(",")) + bytes.Count(body, []byte("{")) + bytes.Count(body, []byte("["))
	return perByte*int64(len(body)) + perValue*int64(values)
}
