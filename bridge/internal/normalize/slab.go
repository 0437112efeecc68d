package normalize

import (
	"bytes"
	"math/bits"
	"slices"
	"sync"
)

// Slabs grow with the output, so that a lone event wastes little. What is left of one is wasted, so a large event stays out of them.
const (
	firstSlab, slabSizes = 2 << 10, 7
	maxInSlab            = 8 << 10
)

// slabPools has one for each size, from firstSlab and doubling.
var slabPools [slabSizes]sync.Pool

// Slab is memory that events lie in, and a link to the one before.
type Slab struct {
	bytes []byte
	last  *Slab
}

func poolOf(size int) *sync.Pool { return &slabPools[bits.Len(uint(size/firstSlab))-1] }

// Recycle lets other deliveries use it and those before it, which spares clearing and collecting new ones.
// Nothing may point to its events any more. It may be nil.
func (s *Slab) Recycle() {
	for s != nil {
		last := s.last
		s.bytes, s.last = s.bytes[:0], nil
		poolOf(cap(s.bytes)).Put(s)
		s = last
	}
}

// keep copies b to memory that the batch owns. With no room it gives b itself.
func (w *Writer) keep(b []byte) []byte {
	w.spent += len(b)
	if len(b) > maxInSlab {
		if w.room.take(len(b) + len(b)/8) {
			return slices.Clip(bytes.Clone(b))
		}
		return b
	}
	if len(b) >= w.slabLeft {
		w.slabLeft = firstSlab << min(bits.Len(uint(w.spent/firstSlab)), slabSizes-1)
		if w.room.take(w.slabLeft) {
			w.addSlab(w.slabLeft)
		}
	}
	if w.slabLeft -= len(b); w.room.isShort {
		return b
	}
	start := len(w.slab.bytes)
	w.slab.bytes = append(w.slab.bytes, b...)
	return slices.Clip(w.slab.bytes[start:])
}

func (w *Writer) addSlab(size int) {
	slab, _ := poolOf(size).Get().(*Slab)
	if slab == nil {
		slab = &Slab{bytes: make([]byte, 0, size)}
	}
	slab.last, w.slab = w.slab, slab
}
