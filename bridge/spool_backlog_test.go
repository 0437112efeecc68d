package bridge

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/diskqueue"
	"github.com/wabridge/wabridge/bridge/internal/diskqueue/disktest"
)

func TestSpoolHoldsARefusedTopicAloneOverARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{down: true, refused: []string{"security"}}
		f := newTestSpool(t, kafka)
		mustPublish(t, f, "security:1", "flows:1")
		kafka.setDown(false)
		if err := f.drainFor(t, time.Minute); err == nil || !strings.Contains(err.Error(), "refused: security") {
			t.Errorf("Drain gave %v, want the refusal", err)
		}
		mustPublish(t, f, "flows:2", "security:2")
		kafka.want(t, "flows", "1", "2")

		f = f.restart(t, kafka)
		mustPublish(t, f, "flows:3")
		kafka.want(t, "flows", "1", "2", "3")
		f.wantMetric(t, "spool_appended_total", 0)
		f.wantMetric(t, "spool_held_topics", 1)

		// The backlog is between two attempts, so this request could overtake it.
		time.Sleep(time.Minute)
		synctest.Wait()
		kafka.refuse()
		mustPublish(t, f, "security:3")
		f.mustDrain(t)
		kafka.want(t, "security", "1", "2", "3")
		kafka.want(t, "flows", "1", "2", "3")
		f.wantMetric(t, "spool_held_topics", 0)
	})
}

func TestSpoolMovesToABacklogWhenFull(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{down: true, refused: []string{"security"}}
		f := openTestSpool(t, t.TempDir(), 2000, kafka)
		accepted := f.fill(t, "security")
		kafka.setDown(false)
		time.Sleep(time.Minute)

		mustPublish(t, f, "flows:direct")
		kafka.want(t, "flows", "direct")
		if err := f.Publish(t.Context(), labelled("security:refused")); !errors.Is(err, diskqueue.ErrFull) || f.Ready() != nil {
			t.Errorf("Publish gave %v and Ready %v, want only the held topic refused", err, f.Ready())
		}
		kafka.refuse()
		f.mustDrain(t)
		kafka.want(t, "security", accepted...)
	})
}

func TestSpoolKeepsADeliveryUntilItsBacklogIsSynced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{down: true, refused: []string{"security"}}
		f := newTestSpool(t, kafka)
		mustPublish(t, f, "security:a", "flows:a")
		f.disk.Fail(syscall.EIO, disktest.Sync)
		kafka.setDown(false)
		if err := f.drainFor(t, time.Minute); !errors.Is(err, syscall.EIO) {
			t.Errorf("Drain gave %v, want the disk's error", err)
		}
		kafka.want(t, "flows", "a")

		later := &modelKafka{}
		f.restart(t, later).mustDrain(t)
		later.want(t, "security", "a")
	})
}

func TestSpoolFollowsRecordsThatSettingsMoveToAnotherTopic(t *testing.T) {
	for name, c := range map[string]struct {
		after map[string]string
		want  map[string]string
	}{
		"the field gets a topic": {map[string]string{"x": "x"}, map[string]string{"x": "x", "y": "y y", "unknown": ""}},
		"two fields swap":        {map[string]string{"y": "unknown"}, map[string]string{"x": "x", "y": "y", "unknown": "y"}},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				kafka := &modelKafka{refused: []string{"unknown"}, routes: map[string]string{"x": "unknown"}}
				f := newTestSpool(t, kafka)
				mustPublish(t, f, "x:x", "y:y")
				f.mustClose(t)
				kafka.routes = c.after

				f = f.restart(t, kafka)
				time.Sleep(time.Minute) // many attempts, which must not repeat what was written
				kafka.refuse()
				f.mustDrain(t)
				for topic, labels := range c.want {
					kafka.want(t, topic, strings.Fields(labels)...)
				}
			})
		})
	}
}

func TestSpoolHoldsTheDeadLetterOfAnOversizeEvent(t *testing.T) {
	for _, refused := range [][]string{{"dead_letter"}, {"dead_letter", "flows"}} {
		synctest.Test(t, func(t *testing.T) {
			kafka := &modelKafka{refused: refused, oversize: "huge"}
			f := newTestSpool(t, kafka)
			mustPublish(t, f, "flows:huge", "flows:small")
			f = f.restart(t, kafka)
			kafka.refuse("dead_letter")
			time.Sleep(time.Minute)
			kafka.want(t, "flows", "small")
			kafka.refuse()
			f.mustDrain(t)
			kafka.want(t, "flows", "small")
			if got := slices.Compact(kafka.labels("dead_letter")); !slices.Equal(got, []string{"too_large"}) {
				t.Errorf("with %q refused, the dead letters are %q", refused, got)
			}
		})
	}
}

func TestSpoolJoinsTheNewerBacklogWhenAPowerCutBringsBackAnOldOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		kafka := &modelKafka{refused: []string{"security"}}
		f := newTestSpool(t, kafka)
		held, deleted := filepath.Join(f.dir, "held"), filepath.Join(t.TempDir(), "deleted")
		mustPublish(t, f, "security:drained")
		f.mustClose(t)
		if err := os.Rename(filepath.Join(held, "security"), deleted); err != nil {
			t.Fatal(err)
		}

		time.Sleep(time.Second)
		f = f.restart(t, kafka)
		mustPublish(t, f, "security:1")
		f.mustClose(t)
		if err := os.Rename(deleted, filepath.Join(held, "security@0of2")); err != nil {
			t.Fatal(err)
		}

		mustPublish(t, f.restart(t, kafka), "security:2")
		if contents, err := diskqueue.Inspect(f.dir); err != nil || contents.Entries["security"] != 2 {
			t.Errorf("the backlogs hold %v (%v), want both new deliveries in one", contents.Entries, err)
		}
	})
}
