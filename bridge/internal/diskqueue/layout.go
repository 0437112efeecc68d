package diskqueue

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// What a spool's folder holds.
const (
	lockFile      = "lock"
	probeFile     = "probe"
	queueFolder   = "queue"
	heldFolder    = "held"
	damagedFolder = "damaged"
)

// SegmentBytes is the size at which a file is full. One append may take it further.
const SegmentBytes = 1 << 20

// segment is one file of a queue.
type segment struct {
	// stamp is when it was made, in Unix nanoseconds, but always above that of the one before.
	stamp int64
	// size counts only what was synced.
	size int64
}

func (s segment) name() string { return fmt.Sprintf("%019d.seg", s.stamp) }

// folderOf gives the folder of a topic's lane, or for "" that of the main queue.
func folderOf(dir, topic string) string {
	if topic == "" {
		return filepath.Join(dir, queueFolder)
	}
	return filepath.Join(dir, heldFolder, topic)
}

// listTopics gives "" for the main queue, then the topic of each lane.
func listTopics(dir string) ([]string, error) {
	children, err := readFolder(filepath.Join(dir, heldFolder))
	topics := []string{""}
	for _, child := range children {
		if child.IsDir() {
			topics = append(topics, child.Name())
		}
	}
	return topics, err
}

// listSegments gives a folder's segments, oldest first. Files with other names are not ours and are left alone.
func listSegments(folder string) ([]segment, error) {
	children, err := readFolder(folder)
	if err != nil {
		return nil, err
	}
	var segments []segment
	for _, child := range children {
		stamp, err := strconv.ParseInt(strings.TrimSuffix(child.Name(), ".seg"), 10, 64)
		if err != nil || child.IsDir() || child.Name() != (segment{stamp: stamp}).name() {
			continue
		}
		info, err := os.Stat(filepath.Join(folder, child.Name()))
		if errors.Is(err, fs.ErrNotExist) {
			continue // the process that holds the spool has just drained it
		} else if err != nil {
			return nil, err
		}
		segments = append(segments, segment{stamp: stamp, size: info.Size()})
	}
	return segments, nil
}

func countDamaged(dir string) (int, error) {
	children, err := readFolder(filepath.Join(dir, damagedFolder))
	return len(children), err
}

// readFolder takes a missing folder for an empty one, since copying a spool may drop those.
func readFolder(path string) ([]os.DirEntry, error) {
	children, err := os.ReadDir(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return children, err
}
