package simulation

import (
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/wabridge/wabridge/bridge"
)

const (
	syncTime     = 3 * time.Millisecond
	slowSyncTime = 800 * time.Millisecond
)

// disk is a volume that knows what has been synced. Its files are real ones under root,
// since the spool lists its folders by itself, but it never waits for a real fsync.
type disk struct {
	schedule
	root string

	mu     sync.Mutex
	random *rand.Rand
	files  map[string]*inode
	// unsynced are the changes of names that a power cut may undo, oldest first.
	unsynced []nameChange
	// syncedFolders are those whose own name is safe.
	syncedFolders map[string]bool
	capacity      int64
	readsToFail   int
	// failedReads are the moments at which reads failed.
	failedReads []time.Duration
	// generation goes up when a process dies, which cuts off its mount.
	generation int
}

// inode is a file's content, of which the first synced bytes are safe.
type inode struct {
	content []byte
	synced  int
}

// nameChange is a rename, or with no from a creation, or with no to a removal.
type nameChange struct {
	from, to string
	file     *inode
}

func newDisk(s schedule, root string, random *rand.Rand) *disk {
	return &disk{
		schedule: s, root: root, random: random,
		files: map[string]*inode{}, syncedFolders: map[string]bool{}, capacity: math.MaxInt64,
	}
}

func (d *disk) used() (bytes int64) {
	for _, file := range d.files {
		bytes += int64(len(file.content))
	}
	return bytes
}

// fill leaves room for a few small bodies, for as long as a [FullVolume] is in force.
func (d *disk) fill() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.capacity = d.used() + d.random.Int64N(8<<10)
}

func (d *disk) room() int64 {
	if !d.has(FullVolume, "") {
		return math.MaxInt64
	}
	return max(0, d.capacity-d.used())
}

// failNextRead lets few failures pile up while nothing is read, since a file that fails every read is damaged.
func (d *disk) failNextRead() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.readsToFail = min(d.readsToFail+1, 3)
}

func (d *disk) awaitSync() {
	if d.has(SlowSync, "") {
		time.Sleep(slowSyncTime)
	} else {
		time.Sleep(syncTime)
	}
}

// mount is one process's use of the disk. It implements [bridge.SpoolDisk].
type mount struct {
	disk       *disk
	generation int
}

func (d *disk) mount() mount {
	d.mu.Lock()
	defer d.mu.Unlock()
	return mount{d, d.generation}
}

// unmount keeps a process that is meant to be dead from changing anything more.
func (d *disk) unmount() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.generation++
}

func (m mount) do(operation func(*disk) error) error {
	m.disk.mu.Lock()
	defer m.disk.mu.Unlock()
	if m.generation != m.disk.generation {
		return syscall.ENODEV
	}
	return operation(m.disk)
}

func (m mount) Create(path string) (bridge.SpoolFile, error) {
	file := &openFile{mount: m, inode: new(inode)}
	err := m.do(func(d *disk) (err error) {
		if file.real, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL|os.O_APPEND, 0o600); err == nil {
			d.files[path] = file.inode
			d.unsynced = append(d.unsynced, nameChange{to: path, file: file.inode})
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return file, nil
}

func (m mount) SyncFolder(path string) error {
	m.disk.awaitSync()
	return m.do(func(d *disk) error {
		children, err := os.ReadDir(path)
		for _, child := range children {
			if child.IsDir() {
				d.syncedFolders[filepath.Join(path, child.Name())] = true
			}
		}
		d.settle(func(c nameChange) bool { return filepath.Dir(c.from) == path || filepath.Dir(c.to) == path })
		return err
	})
}

func (m mount) ReadFile(path string) (content []byte, err error) {
	err = m.do(func(d *disk) error {
		if content, err = os.ReadFile(path); err != nil || d.readsToFail == 0 {
			return err
		}
		d.readsToFail--
		d.failedReads = append(d.failedReads, d.now())
		content = content[:d.random.IntN(len(content)+1)]
		return &fs.PathError{Op: "read", Path: path, Err: syscall.EIO}
	})
	return content, err
}

func (m mount) Rename(from, to string) error {
	return m.do(func(d *disk) error {
		if err := os.Rename(from, to); err != nil {
			return err
		}
		d.unsynced = append(d.unsynced, nameChange{from, to, d.files[from]})
		d.files[to] = d.files[from]
		delete(d.files, from)
		return nil
	})
}

func (m mount) Remove(path string) error {
	return m.do(func(d *disk) error {
		if err := os.Remove(path); err != nil {
			return err
		}
		if file := d.files[path]; file != nil {
			d.unsynced = append(d.unsynced, nameChange{from: path, file: file})
		}
		delete(d.files, path)
		delete(d.syncedFolders, path)
		return nil
	})
}

func (m mount) Truncate(path string, size int64) error {
	m.disk.awaitSync()
	return m.do(func(d *disk) error {
		if err := os.Truncate(path, size); err != nil {
			return err
		}
		d.files[path].resize(size)
		d.files[path].synced = int(size)
		return nil
	})
}

func (f *inode) resize(size int64) {
	if missing := size - int64(len(f.content)); missing > 0 {
		f.content = append(f.content, make([]byte, missing)...)
	}
	f.content, f.synced = f.content[:size], min(f.synced, int(size))
}

// openFile implements [bridge.SpoolFile].
type openFile struct {
	mount mount
	inode *inode
	real  *os.File
}

func (f *openFile) Write(b []byte) (written int, err error) {
	err = f.mount.do(func(d *disk) error {
		written, err = f.real.Write(b[:min(int64(len(b)), d.room())])
		f.inode.content = append(f.inode.content, b[:written]...)
		if err == nil && written < len(b) {
			return &fs.PathError{Op: "write", Path: f.real.Name(), Err: syscall.ENOSPC}
		}
		return err
	})
	return written, err
}

func (f *openFile) Sync() error {
	f.mount.disk.awaitSync()
	return f.mount.do(func(*disk) error {
		f.inode.synced = len(f.inode.content)
		return nil
	})
}

func (f *openFile) Truncate(size int64) error {
	return f.mount.do(func(*disk) error {
		f.inode.resize(size)
		return f.real.Truncate(size)
	})
}

func (f *openFile) Close() error { return f.real.Close() }
