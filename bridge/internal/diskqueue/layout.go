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
	reserveFolder = "reserve"
	restoreFile   = "restore"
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

func stampOf(fileName string) (stamp int64, isSegment bool) {
	stamp, err := strconv.ParseInt(strings.TrimSuffix(fileName, ".seg"), 10, 64)
	return stamp, err == nil && fileName == segment{stamp: stamp}.name()
}

// isQueueName reports whether a folder can have the name. The main queue's is "".
func isQueueName(name string) bool {
	return name == "" || filepath.Base(filepath.Join(heldFolder, name)) == name
}

func folderOf(dir, name string) string {
	if name == "" {
		return filepath.Join(dir, queueFolder)
	}
	return filepath.Join(dir, heldFolder, name)
}

// listQueues gives "" for the main queue, then the name of each backlog.
func listQueues(dir string) ([]string, error) {
	children, err := readFolder(filepath.Join(dir, heldFolder))
	names := []string{""}
	for _, child := range children {
		if child.IsDir() {
			names = append(names, child.Name())
		}
	}
	return names, err
}

// listSegments gives a folder's segments, oldest first. Files with other names are not ours and are left alone.
func listSegments(folder string) ([]segment, error) {
	children, err := readFolder(folder)
	if err != nil {
		return nil, err
	}
	var segments []segment
	for _, child := range children {
		stamp, isSegment := stampOf(child.Name())
		if !isSegment || child.IsDir() {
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
