package search

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"slices"
)

// entry is a value and the key that it is sorted by.
type entry struct{ key, value []byte }

// entryOverhead is what an entry takes beside its bytes.
const entryOverhead = 64

// sorter sorts any number of entries in bounded memory: beyond its budget, sorted runs go to a temporary file.
type sorter struct {
	budget int
	held   []entry
	size   int

	file *os.File
	// runEnds are offsets in the file.
	runEnds []int64
}

// add keeps the entry's slices.
func (s *sorter) add(e entry) error {
	s.held = append(s.held, e)
	if s.size += len(e.key) + len(e.value) + entryOverhead; s.size < s.budget {
		return nil
	}
	return s.spill()
}

func (s *sorter) sortHeld() {
	slices.SortFunc(s.held, func(a, b entry) int { return bytes.Compare(a.key, b.key) })
}

func (s *sorter) spill() error {
	if len(s.held) == 0 {
		return nil
	}
	if err := s.writeRun(); err != nil {
		return fmt.Errorf("too much matches to sort in memory, and a temporary file cannot be written (%w): narrow the search, or set TMPDIR", err)
	}
	s.held, s.size = nil, 0
	return nil
}

func (s *sorter) writeRun() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "wabridge-find-"); err != nil {
			return err
		}
		// It holds personal data, which must not outlive a process that is killed. Where an open file cannot be removed, close does it.
		_ = os.Remove(s.file.Name())
	}
	s.sortHeld()
	out := bufio.NewWriterSize(s.file, 64<<10)
	for _, e := range s.held {
		for _, piece := range [][]byte{e.key, e.value} {
			// Flush reports a failure.
			_, _ = out.Write(binary.AppendUvarint(out.AvailableBuffer(), uint64(len(piece))))
			_, _ = out.Write(piece)
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.runEnds = append(s.runEnds, end)
	return err
}

// drain gives the entries in the order of their keys.
func (s *sorter) drain(each func(entry) error) error {
	if s.file != nil {
		if err := s.spill(); err != nil {
			return err
		}
		return merge(s.file, s.runEnds, s.budget/2, each)
	}
	s.sortHeld()
	for _, e := range s.held {
		if err := each(e); err != nil {
			return err
		}
	}
	return nil
}

func (s *sorter) close() {
	if s.file != nil {
		_ = s.file.Close()
		_ = os.Remove(s.file.Name())
	}
	*s = sorter{}
}
