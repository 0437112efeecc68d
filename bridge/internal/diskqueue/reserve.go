package diskqueue

import (
	"context"
	"crypto/rand"
	"errors"
	"math/bits"
	"path/filepath"
	"time"
)

// reserveSlack covers the folders and the partly used blocks of the backlogs that one file is shared out to.
const reserveSlack = 32 << 10

// reserve is room that the main queue keeps for draining. Its oldest file can be deleted only once the
// entries for troubled partitions are in their backlogs, and on a full volume those would else never fit.
type reserve struct {
	// turn is a mutex that a caller can stop waiting for. It guards files, and is held during I/O.
	turn  chan struct{}
	files []segment
}

func (s *Store) reserveFolder() string { return filepath.Join(s.dir, reserveFolder) }

// ensureReserve makes it as large as a file of that size needs. It doubles, so that few appends pay for it.
func (s *Store) ensureReserve(fileBytes int64) error {
	s.reserve.turn <- struct{}{}
	defer func() { <-s.reserve.turn }()
	lack := int64(1)<<bits.Len64(uint64(max(fileBytes, reserveSlack/4))) + reserveSlack
	if fileBytes > SegmentBytes {
		lack = (fileBytes/SegmentBytes+1)*SegmentBytes + reserveSlack
	}
	stamp := time.Now().UnixNano()
	for _, file := range s.reserve.files {
		lack, stamp = lack-file.size, max(stamp, file.stamp+1)
	}
	if lack <= 0 {
		return nil
	}
	if err := makeFolder(s.disk, s.reserveFolder()); err != nil {
		return err
	}
	added := segment{stamp: stamp, size: max(lack, reserveSlack)}
	path := filepath.Join(s.reserveFolder(), added.name())
	file, err := s.disk.Create(path)
	if err != nil {
		return err
	}
	filling := make([]byte, added.size)
	rand.Read(filling) // zeros take no room where the file system compresses
	_, err = file.Write(filling)
	if err = errors.Join(err, file.Close()); err != nil {
		_ = s.remove(path) // the next start finds it if it stays
		return err
	}
	s.reserve.files = append(s.reserve.files, added)
	return nil
}

// spendReserve frees the room and runs use, while no append can take it.
func (s *Store) spendReserve(ctx context.Context, use func() error) error {
	select {
	case s.reserve.turn <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	defer func() { <-s.reserve.turn }()
	s.removeReserve()
	return use()
}

// dropReserve gives the room back to the system if the main queue is empty.
func (s *Store) dropReserve() {
	select {
	case s.reserve.turn <- struct{}{}:
	default:
		return // the queue is being written
	}
	defer func() { <-s.reserve.turn }()
	if s.Queue("").Idle() {
		s.removeReserve()
	}
}

func (s *Store) removeReserve() {
	for _, file := range s.reserve.files {
		_ = s.remove(filepath.Join(s.reserveFolder(), file.name())) // the next start finds it if it stays
	}
	s.reserve.files = nil
}
