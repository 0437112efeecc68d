package e2e

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/schemas"
)

func TestTailShowsWhatIsStored(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	absent := b.run(t, "tail", "--from-beginning", "--exit-at-end")
	wantStatus(t, absent, 1)
	wantMentions(t, absent.stderr, "there is no topic "+b.topic("*"))

	b.start(t)
	const broken = "not\nJSON\x1b[2J"
	b.deliver(t, schemas.ProviderMeta, metaBody(messagesChange(textItem("wamid.1", "two\nlines\u009b"))))
	b.deliver(t, schemas.ProviderMeta, sampleBody(t, schemas.ProviderMeta, "template_rejected"))
	b.deliver(t, schemas.ProviderMeta, []byte(broken))
	b.deliver(t, schemas.ProviderMeta, []byte("\xff"+strings.Repeat("in two parts ", 100_000)))

	got := b.mustRun(t, "tail", "--from-beginning", "--exit-at-end")
	wantEqual(t, "lines", strings.Count(got.stdout, "\n"), 4)
	wantMentions(t, got.stdout, `messages  message/text  `+userPhone+`  two\nlines\u009b`, "change/REJECTED", "dead_letter  invalid_json")

	got = b.mustRun(t, "tail", "messages", "--json", "--from-beginning", "--exit-at-end")
	wantEqual(t, "events as JSON", got.stdout, valueLines(b.records(t, "messages")))

	var bodies []string
	for line := range strings.Lines(b.mustRun(t, "tail", "dead_letter", "--json", "--from-beginning", "--exit-at-end").stdout) {
		var part struct {
			Reason, Body string
			Bytes        []byte `json:"body_base64"`
		}
		must(t, json.Unmarshal([]byte(line), &part))
		wantEqual(t, "reason", part.Reason, "invalid_json")
		bodies = append(bodies, part.Body+string(part.Bytes))
	}
	wantEqual(t, "bodies", strings.Join(bodies, "\n")+"\n", valueLines(b.records(t, "dead_letter")))
}

func TestTailFollowsUntilInterrupted(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.before"))
	wantEqual(t, "without --from-beginning", b.mustRun(t, "tail", "--exit-at-end").stdout, "")

	process, stdout, finish := b.startPiped(t, "tail", "--json", "--from-beginning")
	for _, id := range slices.Concat([]string{"wamid.before"}, numberedIDs("live", 2)) {
		if id != "wamid.before" {
			b.deliver(t, schemas.ProviderMeta, textsBody(id))
		}
		line, err := stdout.ReadString('\n')
		must(t, err)
		wantMentions(t, line, id)
	}
	must(t, process.Signal(os.Interrupt))
	got := finish()
	wantStatus(t, got, 0)
	wantEqual(t, "further output", got.stdout, "")
	wantMentions(t, got.stderr, "Showed 3 records")
}
