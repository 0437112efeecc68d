package e2e

import (
	"fmt"
	"net/http"
	"strconv"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// eventHubsRequestBytes is the request size above which Azure Event Hubs closes the connection.
const eventHubsRequestBytes = 1_046_528

// startCappedBridge gives a bridge that does not compress, on a broker with a request limit.
func startCappedBridge(t *testing.T, limit uint32, settings rig.Settings) (*testBridge, *quirks) {
	t.Helper()
	capped := &quirks{maxRequestBytes: limit}
	b := newBridge(t, newQuirkyBroker(t, capped), rig.Settings{"KAFKA_COMPRESSION": "none", "TOPIC_PARTITIONS": strconv.Itoa(partitionCount)})
	b.Settings = b.settingsWith(settings)
	b.start(t)
	return b, capped
}

// bulkyBody has texts of 400 characters for the numbers of the first partitions. Its IDs are in the order of their topic.
func bulkyBody(partitions, textsEach int) (body []byte, ids []string) {
	var changes []string
	for partition := range partitions {
		own := numberedIDs(fmt.Sprint("bulky-", partition), textsEach)
		changes, ids = append(changes, textsOn(partition, noise(400), own...)), append(ids, own...)
	}
	return metaBody(changes...), ids
}

func (b *testBridge) wantDeliveredUnderTheCap(t *testing.T, capped *quirks, body []byte, ids []string) {
	t.Helper()
	answer := b.post(t, schemas.ProviderMeta, body)
	wantEqual(t, "requests over the broker's limit", capped.oversized.Load(), 0)
	wantAccepted(t, answer)
	b.wantMessages(t, ids...)
}

func TestALargeBodyFitsEventHubsRequestLimit(t *testing.T) {
	t.Parallel()
	b, capped := startCappedBridge(t, eventHubsRequestBytes, nil)
	body, ids := bulkyBody(partitionCount, 350) // 1.06 MB
	b.wantDeliveredUnderTheCap(t, capped, body, ids)
	b.wantStored(t, "dead_letter")
}

func TestABodyAndItsArchiveFitEventHubsRequestLimit(t *testing.T) {
	t.Parallel()
	b, capped := startCappedBridge(t, eventHubsRequestBytes, rig.Settings{"ARCHIVE_RAW": "true"})
	// Until the bridge has written to both topics, their batches may travel apart by chance.
	first := bodyOn(0, "wamid.first")
	b.deliver(t, schemas.ProviderMeta, first)
	body, ids := bulkyBody(1, 1050) // 530 KB
	b.wantDeliveredUnderTheCap(t, capped, body, append([]string{"wamid.first"}, ids...))
	archived := b.storedDeliveries(t, "raw")
	if len(archived) != 2 || len(archived[0].body)+len(archived[1].body) != len(first)+len(body) {
		t.Errorf("the archive has %d deliveries, want both, whole", len(archived))
	}
}

func TestALowerRequestLimitIsHonoured(t *testing.T) {
	t.Parallel()
	const limit = 200_000
	b, capped := startCappedBridge(t, limit, rig.Settings{"KAFKA_MAX_REQUEST_BYTES": strconv.Itoa(limit), "ARCHIVE_RAW": "true"})
	body, ids := bulkyBody(2, 500)
	b.wantDeliveredUnderTheCap(t, capped, body, ids)
	b.wantStored(t, "raw", body)

	tooLarge := metaBody(textsOn(0, noise(limit), "wamid.too-large"))
	b.wantDeliveredUnderTheCap(t, capped, tooLarge, ids)
	wantEqual(t, "reason", b.wantStored(t, "dead_letter", tooLarge)[0].headers["reason"], "too_large")
}

func TestADroppedConnectionNamesTheRequestLimit(t *testing.T) {
	t.Parallel()
	b, _ := startCappedBridge(t, 200_000, impatient)
	body := metaBody(textsOn(0, noise(300_000), "wamid.large"))
	wantRefused(t, b.post(t, schemas.ProviderMeta, body), http.StatusServiceUnavailable, "not_durable")
	b.awaitLog(t, "connection", "WABRIDGE_KAFKA_MAX_REQUEST_BYTES")
}

func TestATopicsLimitCountsThoughOthersCannotBeDescribed(t *testing.T) {
	t.Parallel()
	b, k := newRestrictedBridge(t)
	k.setTopicConfig(t, b.topic("messages"), "max.message.bytes", "4000000")
	k.allow(t, kafkaUser, onTopics(b.topic(""), kadm.OpWrite), onTopic(b.topic("messages"), kadm.OpDescribeConfigs))
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, metaBody(messagesChange(textItem("wamid.large", noise(1_500_000)))))
	b.wantStored(t, "dead_letter")
	b.wantMessages(t, "wamid.large")
}
