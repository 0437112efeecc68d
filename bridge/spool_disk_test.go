package bridge

import (
	"context"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/bridge/internal/diskqueue/disktest"
)

func TestSpoolRetriesAReadThatFailed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newTestSpool(t, &modelKafka{down: true})
		var labels []string
		for i := range 200 {
			labels = append(labels, fmt.Sprint(i))
			mustPublish(t, f, "flows:"+labels[i])
		}
		kafka := &modelKafka{down: true}
		f = f.restart(t, kafka)
		var hasFailed atomic.Bool
		f.disk.Intercept(func(op disktest.Op, _ string) error {
			if op == disktest.Read && !hasFailed.Swap(true) {
				return syscall.EIO
			}
			return nil
		})
		kafka.setDown(false)
		f.mustDrain(t)
		kafka.want(t, "flows", labels...)
		f.wantMetric(t, "spool_damaged_files", 0)
		if !hasFailed.Load() {
			t.Error("no read failed")
		}
	})
}

func TestSpoolReadsAgainWhenTheWholeDiskComesBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{down: true}
		f := newTestSpool(t, kafka)
		mustPublish(t, f, "flows:a")
		f.disk.Fail(syscall.EIO, disktest.Read, disktest.Rename)
		kafka.setDown(false)
		time.Sleep(time.Minute)
		f.disk.Mend()
		f.mustDrain(t)
		kafka.want(t, "flows", "a")
		f.wantMetric(t, "spool_damaged_files", 0)
	})
}

// smallVolume has no room for a write that would take its folder past so many bytes.
type smallVolume struct {
	diskqueue.OS
	dir   string
	bytes *atomic.Int64
}

type smallVolumeFile struct {
	SpoolFile
	volume smallVolume
}

func (v smallVolume) Create(path string) (SpoolFile, error) {
	file, err := v.OS.Create(path)
	return smallVolumeFile{file, v}, err
}

func (v smallVolume) used() (bytes int64) {
	_ = filepath.WalkDir(v.dir, func(_ string, d fs.DirEntry, _ error) error {
		if info, err := d.Info(); err == nil && !d.IsDir() {
			bytes += info.Size()
		}
		return nil
	})
	return bytes
}

func (f smallVolumeFile) Write(b []byte) (int, error) {
	if f.volume.used()+int64(len(b)) > f.volume.bytes.Load() {
		return 0, syscall.ENOSPC
	}
	return f.SpoolFile.Write(b)
}

// fillVolume spools what a refused topic will leave in the first file, and then other events until the volume is full.
func fillVolume(t *testing.T, kafka *modelKafka) (f spoolFixture, volume smallVolume, accepted []string) {
	t.Helper()
	volume = smallVolume{dir: t.TempDir(), bytes: new(atomic.Int64)}
	volume.bytes.Store(160 << 10)
	s, err := OpenSpool(SpoolConfig{Dir: volume.dir, After: spoolAfter, MaxBytes: 1 << 30, Disk: volume}, kafka)
	if err != nil {
		t.Fatal(err)
	}
	f = spoolFixture{Spool: s}
	t.Cleanup(func() { f.mustClose(t) })
	mustPublish(t, f, "security:"+strings.Repeat("s", 20<<10))
	accepted = f.fill(t, "flows")
	volume.bytes.Store(volume.used())
	return f, volume, accepted
}

func TestSpoolDrainsAFullVolumePastARefusedTopic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{down: true, refused: []string{"security"}}
		f, _, accepted := fillVolume(t, kafka)
		kafka.setDown(false)
		time.Sleep(time.Minute)
		mustPublish(t, f, "flows:direct")
		kafka.want(t, "flows", append(accepted, "direct")...)
		kafka.refuse()
		f.mustDrain(t)
		kafka.want(t, "security", strings.Repeat("s", 20<<10))
	})
}

func TestSpoolDrainsAVolumeThatOthersKeepFullOnceTheTopicIsMended(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{down: true, refused: []string{"security"}}
		f, volume, accepted := fillVolume(t, kafka)
		volume.bytes.Store(0)
		kafka.setDown(false)
		time.Sleep(time.Minute)
		kafka.refuse()
		f.mustDrain(t)
		kafka.want(t, "flows", accepted...)
		kafka.want(t, "security", strings.Repeat("s", 20<<10))
	})
}

func TestSpoolLeavesTimeForTheDiskAfterWaitingForACatchUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{down: true, roundTrip: spoolAfter * 9 / 10}
		f := newTestSpool(t, kafka)
		mustPublish(t, f, "flows:a")
		kafka.setDown(false)
		time.Sleep(spoolAfter / 2)
		mustPublish(t, f, "flows:b")
		for len(kafka.labels("flows")) == 0 {
			time.Sleep(time.Millisecond)
		}
		synctest.Wait()

		// The drain of b holds this one back, and Kafka then falls silent.
		kafka.set(func(k *modelKafka) { k.silent = true })
		ctx, cancel := context.WithTimeout(t.Context(), spoolAfter*5/3)
		defer cancel()
		if err := f.Publish(ctx, labelled("flows:c")); err != nil {
			t.Errorf("with a sound disk, Publish gave %v", err)
		}
	})
}
