// Package disktest has a disk that fails and hangs on demand.
package disktest

import (
	"io/fs"
	"slices"
	"sync/atomic"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
)

// Op names something that a disk is asked to do.
type Op string

// The operations of a [Disk].
const (
	Create     Op = "create"
	Write      Op = "write"
	Sync       Op = "sync"
	SyncFolder Op = "sync_folder"
	Truncate   Op = "truncate"
	Read       Op = "read"
	Rename     Op = "rename"
	Remove     Op = "remove"
)

// Hook runs before each operation. It may block, and its error takes the operation's place.
type Hook func(op Op, path string) error

// Disk is the real disk behind a hook. A write that fails leaves half of its bytes, as on a disk that fills.
type Disk struct {
	os   diskqueue.OS
	hook atomic.Pointer[Hook]
}

// Intercept replaces the hook.
func (d *Disk) Intercept(hook Hook) { d.hook.Store(&hook) }

// Fail makes the operations fail, and no others.
func (d *Disk) Fail(err error, ops ...Op) {
	d.Intercept(func(op Op, path string) error {
		if slices.Contains(ops, op) {
			return &fs.PathError{Op: string(op), Path: path, Err: err}
		}
		return nil
	})
}

// Hang blocks an operation until release is called. Each time it is reached, reached gets a value.
func (d *Disk) Hang(hanging Op) (reached <-chan struct{}, release func()) {
	arrivals, released := make(chan struct{}), make(chan struct{})
	d.Intercept(func(op Op, _ string) error {
		if op == hanging {
			select {
			case arrivals <- struct{}{}:
			case <-released:
			}
			<-released
		}
		return nil
	})
	return arrivals, func() { close(released) }
}

// Mend removes the hook.
func (d *Disk) Mend() { d.hook.Store(nil) }

func (d *Disk) do(op Op, path string, action func() error) error {
	if hook := d.hook.Load(); hook != nil {
		if err := (*hook)(op, path); err != nil {
			return err
		}
	}
	return action()
}

// Create implements [diskqueue.Disk].
func (d *Disk) Create(path string) (diskqueue.File, error) {
	f := &file{disk: d, path: path}
	return f, d.do(Create, path, func() (err error) {
		f.File, err = d.os.Create(path)
		return err
	})
}

// SyncFolder implements [diskqueue.Disk].
func (d *Disk) SyncFolder(path string) error {
	return d.do(SyncFolder, path, func() error { return d.os.SyncFolder(path) })
}

// ReadFile implements [diskqueue.Disk].
func (d *Disk) ReadFile(path string) (content []byte, err error) {
	err = d.do(Read, path, func() (err error) {
		content, err = d.os.ReadFile(path)
		return err
	})
	return content, err
}

// Rename implements [diskqueue.Disk].
func (d *Disk) Rename(from, to string) error {
	return d.do(Rename, from, func() error { return d.os.Rename(from, to) })
}

// Remove implements [diskqueue.Disk].
func (d *Disk) Remove(path string) error {
	return d.do(Remove, path, func() error { return d.os.Remove(path) })
}

// Truncate implements [diskqueue.Disk].
func (d *Disk) Truncate(path string, size int64) error {
	return d.do(Truncate, path, func() error { return d.os.Truncate(path, size) })
}

type file struct {
	diskqueue.File
	disk *Disk
	path string
}

func (f *file) Write(b []byte) (int, error) {
	if err := f.disk.do(Write, f.path, func() error { return nil }); err != nil {
		n, _ := f.File.Write(b[:len(b)/2])
		return n, err
	}
	return f.File.Write(b)
}

func (f *file) Sync() error { return f.disk.do(Sync, f.path, f.File.Sync) }

func (f *file) Truncate(size int64) error {
	return f.disk.do(Truncate, f.path, func() error { return f.File.Truncate(size) })
}
