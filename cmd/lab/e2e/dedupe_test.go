package e2e

import (
	"net/http"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func TestDedupeDropsOnlyRepeats(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"DEDUPE_WINDOW": "1h"})
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.one", "wamid.two"))
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.one", "wamid.two"))
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.two", "wamid.three"))
	b.wantMessages(t, "wamid.one", "wamid.two", "wamid.three")
	b.awaitMetric(t, "duplicates_dropped_total", 3)
}

func TestDedupeLetsTheRetryOfARefusedRequestThrough(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), rig.Settings{"DEDUPE_WINDOW": "1h", "TOPIC_CREATE": "false"})
	b.launch(t)
	b.awaitUnready(t, b.topic("messages"))
	body := textsBody("wamid.retried")
	wantRefused(t, b.post(t, schemas.ProviderMeta, body), http.StatusServiceUnavailable, "not_durable")
	b.mustRun(t, "topics", "create")
	b.deliverAtLast(t, body)
	b.wantMessages(t, "wamid.retried")
}
