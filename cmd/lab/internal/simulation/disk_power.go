package simulation

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// cutPower leaves of all that was not synced what chance decides: names, folders and the ends of files.
// No process may be using the disk.
func (d *disk) cutPower() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	folders, err := d.survivingFolders()
	if err != nil {
		return err
	}
	d.undoSomeNameChanges()

	errs := []error{os.RemoveAll(d.root)}
	d.syncedFolders = map[string]bool{}
	for _, folder := range folders {
		d.syncedFolders[folder] = true
		errs = append(errs, os.Mkdir(folder, 0o700))
	}
	for _, path := range slices.Sorted(maps.Keys(d.files)) {
		if !d.syncedFolders[filepath.Dir(path)] {
			delete(d.files, path)
			continue
		}
		d.tear(d.files[path])
		errs = append(errs, os.WriteFile(path, d.files[path].content, 0o600))
	}
	return errors.Join(errs...)
}

// survivingFolders lists parents before their children.
func (d *disk) survivingFolders() (folders []string, err error) {
	err = filepath.WalkDir(d.root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if path != d.root && !d.syncedFolders[path] && d.random.IntN(2) == 0 {
			return fs.SkipDir
		}
		folders = append(folders, path)
		return nil
	})
	return folders, err
}

func (d *disk) undoSomeNameChanges() {
	d.settle(func(nameChange) bool { return d.random.IntN(2) == 0 })
	for _, c := range slices.Backward(d.unsynced) {
		delete(d.files, c.to)
		if c.from != "" {
			d.files[c.from] = c.file
		}
	}
	d.unsynced = nil
}

// settle makes the chosen changes safe, and with each the earlier ones of the same names, which it rests on.
func (d *disk) settle(chosen func(nameChange) bool) {
	settled := map[string]bool{}
	var rest []nameChange
	for _, c := range slices.Backward(d.unsynced) {
		if settled[c.from] || settled[c.to] || chosen(c) {
			settled[c.from], settled[c.to] = c.from != "", c.to != ""
		} else {
			rest = append(rest, c)
		}
	}
	slices.Reverse(rest)
	d.unsynced = rest
}

// tear keeps none or some of the bytes that were not synced. Those may read as zeros, if only the size was written.
func (d *disk) tear(file *inode) {
	kept := file.synced
	if d.random.IntN(3) > 0 {
		kept += d.random.IntN(len(file.content) - file.synced + 1)
	}
	if d.random.IntN(3) == 0 {
		clear(file.content[file.synced:])
	}
	file.content, file.synced = file.content[:kept], kept
}
