package intake

import (
	"slices"
	"sync"
)

// pooledSizes are the sizes of buffer that are used again. Larger bodies are rare.
var (
	pooledSizes = [...]int{4 << 10, 16 << 10, 64 << 10, 256 << 10, 512 << 10, 1 << 20, 2 << 20, 4 << 20}
	pools       [len(pooledSizes)]sync.Pool
)

type buffer struct {
	bytes []byte
	pool  *sync.Pool
}

// nextSize is at most four times the current one, or twice if that is large, and never needlessly above enough.
func nextSize(current int, enough int64) int {
	for _, size := range pooledSizes {
		if size > current {
			return size
		}
	}
	return int(min(2*int64(current), enough))
}

func newBuffer(size int) *buffer {
	class := slices.Index(pooledSizes[:], size)
	if class < 0 {
		return &buffer{bytes: make([]byte, size)}
	}
	if b, ok := pools[class].Get().(*buffer); ok {
		return b
	}
	return &buffer{bytes: make([]byte, size), pool: &pools[class]}
}

func (b *buffer) release() {
	if b != nil && b.pool != nil {
		b.pool.Put(b)
	}
}
