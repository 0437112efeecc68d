package diskqueue

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// Contents is what [Inspect] finds.
type Contents struct {
	// Entries counts the sound entries by queue, with "" for the main queue.
	Entries map[string]int
	Bytes   int64
	// Oldest is the earliest time of receipt, or zero.
	Oldest time.Time
	// DamagedFiles counts those set aside and those that will be.
	DamagedFiles int
	InUse        bool
}

// Inspect reads a whole spool and changes nothing. Another process may be using it.
func Inspect(dir string) (Contents, error) {
	if err := checkIsSpool(dir); err != nil {
		return Contents{}, err
	}
	inUse, err := isLocked(dir)
	if err != nil {
		return Contents{}, err
	}
	c := Contents{Entries: map[string]int{}, InUse: inUse}
	if c.DamagedFiles, err = countDamaged(dir); err != nil {
		return Contents{}, err
	}
	names, err := listQueues(dir)
	if err != nil {
		return Contents{}, err
	}
	for _, name := range names {
		if err := c.addQueue(dir, name); err != nil {
			return Contents{}, err
		}
	}
	return c, nil
}

func checkIsSpool(dir string) error {
	children, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, child := range children {
		if child.Name() == queueFolder || child.Name() == heldFolder {
			return nil
		}
	}
	return fmt.Errorf("no bridge has used it as one: %s: %w", queueFolder, fs.ErrNotExist)
}

func (c *Contents) addQueue(dir, name string) error {
	folder := folderOf(dir, name)
	segments, err := listSegments(folder)
	if err != nil {
		return err
	}
	for i, seg := range segments {
		file, err := os.ReadFile(filepath.Join(folder, seg.name()))
		if errors.Is(err, fs.ErrNotExist) {
			continue // drained meanwhile
		} else if err != nil && !errors.Is(err, syscall.EIO) {
			return err
		}
		c.Bytes += seg.size
		if i == len(segments)-1 {
			file = file[:untornLength(file)] // it may also be in the middle of a write
		}
		entries, damage := parseFrames(file)
		if err != nil || damage != "" {
			c.DamagedFiles++
		}
		for _, e := range entries {
			c.Entries[name]++
			c.Oldest = earlier(c.Oldest, e.Delivery.ReceivedAt)
		}
	}
	return nil
}
