package bridge

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/bridge/internal/diskqueue/disktest"
	"github.com/wabridge/wabridge/bridge/internal/spool"
	"github.com/wabridge/wabridge/schemas"
)

func TestSpoolLeavesTheDiskAloneWhileKafkaIsWell(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{roundTrip: spoolAfter - time.Millisecond}
		f := newTestSpool(t, kafka)
		f.disk.Intercept(func(op disktest.Op, path string) error {
			t.Errorf("%s of %s", op, path)
			return nil
		})
		mustPublish(t, f, "flows:a")
		kafka.want(t, "flows", "a")
		time.Sleep(time.Hour)
		f.mustDrain(t)
	})
}

func TestSpoolWaitsForKafkaOnlyOnce(t *testing.T) {
	for name, c := range map[string]struct {
		kafka *modelKafka
		wait  time.Duration
	}{
		"silent":        {&modelKafka{silent: true}, spoolAfter},
		"known to fail": {&modelKafka{silent: true, down: true}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				f, began := newTestSpool(t, c.kafka), time.Now()
				mustPublish(t, f, "flows:a")
				mustPublish(t, f, "flows:b")
				if took := time.Since(began); took != c.wait || f.Ready() != nil {
					t.Errorf("took %s and Ready is %v, want %s and nil", took, f.Ready(), c.wait)
				}
				time.Sleep(3 * time.Second)
				f.wantMetric(t, "spool_oldest_age_seconds", 3)

				c.kafka.set(func(k *modelKafka) { k.silent, k.down = false, false })
				mustPublish(t, f, "flows:c")
				f.mustDrain(t)
				mustPublish(t, f, "flows:direct")
				c.kafka.want(t, "flows", "a", "b", "c", "direct")
				for name, want := range map[string]float64{"appended_total": 3, "drained_total": 3, "bytes": 0, "oldest_age_seconds": 0} {
					f.wantMetric(t, "spool_"+name, want)
				}
			})
		})
	}
}

func TestSpoolGivesTheSameBatchAfterARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newTestSpool(t, &modelKafka{down: true})
		d := labelled("flows:a")[0].Delivery
		d.Endpoint, d.Traceparent = "eu", "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"
		batch := Split(d, Numbers{})
		want := batch
		want.Delivery.Body = []byte(string(d.Body))
		if err := f.Publish(t.Context(), []schemas.Batch{batch}); err != nil {
			t.Fatal(err)
		}
		clear(d.Body)
		if err := f.drainFor(t, time.Second); !errors.Is(err, errModelDown) {
			t.Errorf("Drain gave %v, want the cause", err)
		}

		kafka := &modelKafka{}
		f.restart(t, kafka).mustDrain(t)
		if diff := cmp.Diff([]schemas.Batch{want}, kafka.last); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
		if f.Ready() == nil || f.Publish(t.Context(), labelled("flows:late")) == nil {
			t.Error("a closed spool takes requests")
		}
	})
}

func TestSpoolRefusesWhenFullAndRecovers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{down: true}
		f := openTestSpool(t, t.TempDir(), 2000, kafka)
		accepted := f.fill(t, "flows")
		if err := f.Ready(); !errors.Is(err, diskqueue.ErrFull) || !errors.Is(err, errModelDown) || len(accepted) == 0 {
			t.Errorf("after %d requests Ready is %v, want both causes", len(accepted), err)
		}
		kafka.setDown(false)
		if err := f.Ready(); !errors.Is(err, diskqueue.ErrFull) {
			t.Errorf("Ready is %v, though a request would have to queue", err)
		}
		f.mustDrain(t)
		kafka.want(t, "flows", accepted...)
		if err := f.Ready(); err != nil {
			t.Error(err)
		}
	})
}

func TestSpoolOnAFullDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{down: true}
		f := newTestSpool(t, kafka)
		f.disk.Fail(syscall.ENOSPC, disktest.Sync)
		if err := f.Publish(t.Context(), labelled("flows:refused")); !errors.Is(err, diskqueue.ErrFull) || f.Ready() == nil {
			t.Errorf("Publish gave %v and Ready %v, want both to fail", err, f.Ready())
		}
		f.wantMetric(t, "spool_write_errors_total", 1)

		// Kafka alone is enough, even when it is slower than After.
		kafka.set(func(k *modelKafka) { k.down, k.roundTrip = false, 2*spoolAfter })
		mustPublish(t, f, "flows:direct")
		kafka.want(t, "flows", "direct")
		if err := f.Ready(); err != nil {
			t.Error(err)
		}

		kafka.setDown(true)
		f.disk.Mend()
		time.Sleep(time.Second)
		if err := f.Ready(); err != nil {
			t.Errorf("with room on the disk again, Ready is %v", err)
		}
	})
}

func TestSpoolOnAHungDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{down: true}
		f := newTestSpool(t, kafka)
		_, release := f.disk.Hang(disktest.Sync)
		defer release()
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		if err := f.Publish(ctx, labelled("flows:unanswered")); !errors.Is(err, context.DeadlineExceeded) || f.Ready() == nil {
			t.Errorf("Publish gave %v and Ready %v, want both to fail", err, f.Ready())
		}
		kafka.setDown(false)
		mustPublish(t, f, "flows:direct")
		kafka.want(t, "flows", "direct")
	})
}

func TestSpoolClosesOnAHungDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := new(disktest.Disk)
		s, err := OpenSpool(SpoolConfig{Dir: t.TempDir(), MaxBytes: 1 << 20, Disk: disk}, &modelKafka{down: true})
		if err != nil {
			t.Fatal(err)
		}
		reached, release := disk.Hang(disktest.Read)
		mustPublish(t, s, "flows:a")
		<-reached
		if err := s.Close(); err == nil {
			t.Error("Close does not tell of the disk")
		}
		release()
		synctest.Wait() // the drainer outlived Close, and must be done before its folder goes
	})
}

func TestSpoolDrainsInFewCallsOfBoundedSize(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// Every event repeats its entry's unknown member, so one file splits into far more than one call carries.
		const requests, eventsEach = 8, 30
		changes := strings.Repeat(`,{"field":"flows","value":{"label":"x"}}`, eventsEach)[1:]
		request := requestOf(fmt.Sprintf(`{"object":"whatsapp_business_account","entry":[{"id":"1","changes":[%s],"pad":%q}]}`, changes, strings.Repeat("p", 40<<10)))
		f := newTestSpool(t, &modelKafka{down: true})
		for range requests {
			if err := f.Publish(t.Context(), request); err != nil {
				t.Fatal(err)
			}
		}
		kafka := &modelKafka{}
		f.restart(t, kafka).mustDrain(t)
		if got := len(kafka.labels("flows")); got != requests*eventsEach || kafka.calls > 3 || kafka.largestCall > spool.CallBytes*3/2 {
			t.Errorf("%d events in %d calls of up to %d bytes", got, kafka.calls, kafka.largestCall)
		}
	})
}

// The folder was written by the first release, and must never be made anew: users upgrade with a spool that is not empty.
func TestSpoolOfFormat1KeepsOpening(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "spool-v1"))); err != nil {
			t.Fatal(err)
		}
		status, err := InspectSpool(dir)
		want := SpoolStatus{
			Deliveries: 6, Held: map[string]int{"security": 1, "dead_letter": 1}, Bytes: 1701,
			Oldest: time.UnixMilli(1767225600412),
		}
		if diff := cmp.Diff(want, status); err != nil || diff != "" {
			t.Errorf("%v (-want +got):\n%s", err, diff)
		}

		kafka := &modelKafka{}
		f := openTestSpool(t, dir, 1<<20, kafka)
		f.mustDrain(t)
		kafka.want(t, "flows", "first", "second", "before the tear")
		kafka.want(t, "security", "held", "behind the held")
		kafka.want(t, "dead_letter", "too_large")
		f.wantMetric(t, "spool_damaged_files", 0)
		if reports := f.logs.FilterMessageSnippet("never finished").All(); len(reports) != 1 {
			t.Errorf("the log has %d reports of the torn write, want 1", len(reports))
		}
	})
}
