package diskqueue

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// Disk is the part of the file system on which the guarantee rests. Tests make it fail and hang.
type Disk interface {
	// Create makes a file that does not exist yet.
	Create(path string) (File, error)
	SyncFolder(path string) error
	// ReadFile returns what it could read, even with an error.
	ReadFile(path string) ([]byte, error)
	Rename(from, to string) error
	Remove(path string) error
	// Truncate shortens a file that is not open, and syncs it.
	Truncate(path string, size int64) error
}

// File is a file open for writing.
type File = interface {
	io.WriteCloser
	Sync() error
	Truncate(size int64) error
}

// Bodies hold people's messages, so nobody else may read them.
const (
	fileMode   = 0o600
	folderMode = 0o700
)

// OS is the real [Disk].
type OS struct{}

// Create implements [Disk].
func (OS) Create(path string) (File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, fileMode)
}

// SyncFolder implements [Disk].
func (OS) SyncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil // it cannot sync a folder opened for reading
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

// ReadFile implements [Disk].
func (OS) ReadFile(path string) ([]byte, error) { return os.ReadFile(path) }

// Rename implements [Disk].
func (OS) Rename(from, to string) error { return os.Rename(from, to) }

// Remove implements [Disk].
func (OS) Remove(path string) error { return os.Remove(path) }

// Truncate implements [Disk].
func (OS) Truncate(path string, size int64) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Truncate(size), file.Sync(), file.Close())
}

// makeFolder is MkdirAll with each new name synced: a synced file is lost all the same if its folder is.
func makeFolder(disk Disk, path string) error {
	_, err := os.Stat(path)
	parent := filepath.Dir(path)
	if !errors.Is(err, fs.ErrNotExist) || parent == path {
		return err
	}
	if err := makeFolder(disk, parent); err != nil {
		return err
	}
	if err := os.Mkdir(path, folderMode); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return disk.SyncFolder(parent)
}
