package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func TestALoneValueOfMetasIsNotTakenForEnableXs(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"NUMBERS": sampleNumbers})
	value := `[{` + sampleMetadata + `,"messages":[` + textItem("wamid.n8n", "Hi") + `],"field":"messages"}]`
	sent, normalized := pipeInto(t, value, b.Settings, "send"), pipeInto(t, value, b.Settings, "normalize")
	for _, got := range []outcome{sent, normalized} {
		wantStatus(t, got, 0)
		wantMentions(t, got.stderr, "warning", "WABA")
	}
	b.wantMessages(t, "wamid.n8n")
	event := b.events(t, "messages")[0]
	wantEqual(t, "its source", fmt.Sprint(event.Provider, " ", event.WABAID, ":", event.PhoneNumberID), "meta "+sampleKey)
	wantMentions(t, normalized.stdout, event.ID)
}

func TestTheLinesOfTailGiveTheSameEventsAgain(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"ARCHIVE_RAW": "true"})
	large := metaBody(messagesChange(textItem("wamid.1", strings.Repeat("é", 350_000)), textItem("wamid.2", strings.Repeat("é", 350_000))))
	wantStatus(t, pipeInto(t, string(large), b.Settings, "send", "--provider", "relay", "--endpoint", "eu-1"), 0)
	stored := b.mustRun(t, "tail", "raw", "--from-beginning", "--exit-at-end", "--json").stdout
	wantMentions(t, stored, `"parts":2`)

	normalized := pipeInto(t, stored, b.Settings, "normalize")
	wantStatus(t, normalized, 0)
	if normalized.stdout != b.mustRun(t, "replay", "messages", "--to", "-").stdout {
		t.Errorf("normalize printed other events than were published: %.400s", normalized.stdout)
	}

	wantStatus(t, pipeInto(t, stored, b.Settings, "send"), 0)
	events := b.events(t, "messages")
	wantEqual(t, "how many events", len(events), 4)
	wantEqual(t, "the repeat", []string{events[2].ID, string(events[2].Provider), events[2].Endpoint}, []string{events[0].ID, "relay", "eu-1"})

	firstPart, _, _ := strings.Cut(stored, "\n")
	cut := pipeInto(t, firstPart, b.Settings, "send")
	wantStatus(t, cut, 1)
	wantMentions(t, cut.stderr, "lacks part 2 of 2")
}

func TestADeadLetterOfTheWrongRouteIsSentToTheRightOne(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.deliver(t, schemas.ProviderRelay, sampleBody(t, schemas.ProviderEnableX, "text"))
	letter := b.mustRun(t, "tail", "dead_letter", "--from-beginning", "--exit-at-end", "--json").stdout
	sent := pipeInto(t, letter, b.Settings, "send")
	wantStatus(t, sent, 0)
	wantMentions(t, sent.stderr, "route of relay", "read as enablex")
	wantEqual(t, "the provider", b.events(t, "messages")[0].Provider, schemas.ProviderEnableX)

	wantStatus(t, pipeInto(t, letter, b.Settings, "send", "--raw"), 0)
	wantEqual(t, "what --raw sent", string(b.records(t, "dead_letter")[1].Value), letter)
}
