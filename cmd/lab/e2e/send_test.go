package e2e

import (
	"strings"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// savedBodies is a file with a text message from each provider that has a shape of its own, and a broken line among them.
func savedBodies(t *testing.T) string {
	t.Helper()
	oneLine := func(provider schemas.Provider) string {
		return strings.ReplaceAll(string(sampleBody(t, provider, "text")), "\n", "") + "\r\n"
	}
	return fixture.NewFile(t, "\ufeff"+oneLine(schemas.ProviderMeta)+`{"object":`+"\r\n"+oneLine(schemas.ProviderEnableX)+oneLine(schemas.ProviderYCloud))
}

func TestSendAndNormalizeAgreeOnAFileWithABadLine(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{"NUMBERS": sampleNumbers})
	file := savedBodies(t)
	sent, normalized := b.run(t, "send", file), b.run(t, "normalize", file)
	for _, got := range []outcome{sent, normalized} {
		wantStatus(t, got, 1)
		wantMentions(t, got.stderr, file+":2:11: the body is cut short")
	}

	type essence struct {
		Provider         schemas.Provider
		ID, WABAID, Data string
	}
	essenceOf := func(e schemas.Event) essence { return essence{e.Provider, e.ID, e.WABAID, string(e.Data)} }
	var printed, published []essence
	for line := range strings.Lines(normalized.stdout) {
		event, err := schemas.Decode([]byte(line))
		must(t, err)
		printed = append(printed, essenceOf(event))
	}
	for _, event := range b.events(t, "messages") {
		published = append(published, essenceOf(event))
	}
	wantEqual(t, "how many events", len(published), 3)
	wantEqual(t, "what normalize prints", printed, published)
	for i, provider := range []schemas.Provider{schemas.ProviderMeta, schemas.ProviderEnableX, schemas.ProviderYCloud} {
		wantEqual(t, "the provider, told by shape", published[i].Provider, provider)
		wantEqual(t, "the account", published[i].WABAID, sampleWABA)
	}
}

func TestSendTakesStandardInputAndAnEndpoint(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	wantStatus(t, pipeInto(t, string(textsBody("wamid.piped")), b.Settings, "send", "--provider", "relay", "--endpoint", "eu-1"), 0)
	b.wantMessages(t, "wamid.piped")
	event := b.events(t, "messages")[0]
	wantEqual(t, "the route", string(event.Provider)+"/"+event.Endpoint, "relay/eu-1")

	raw := pipeInto(t, "not JSON", b.Settings, "send", "--raw")
	wantStatus(t, raw, 0)
	wantMentions(t, raw.stderr, "dead letter", "invalid_json")
	wantEqual(t, "the dead letter", string(b.records(t, "dead_letter")[0].Value), "not JSON")
}

func TestEachSampleThatIsSentIsANewEvent(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	b.mustRun(t, "send")
	b.mustRun(t, "send")
	wantEqual(t, "distinct events", len(firstArrivalsOf(b.events(t, "messages"))), 2)
}

func TestSendFailsOnARefusalAndShowsItsCause(t *testing.T) {
	t.Parallel()
	b := startBridge(t, nil)
	got := runCommand(t, rig.Settings{"META_APP_SECRET": "another-secret"}, "send", "--url", b.URL(""), "--sample", "text")
	wantStatus(t, got, 1)
	wantMentions(t, got.stdout, "401", "credential_wrong")

	mistyped := b.run(t, "send", "--sample", "txet")
	wantStatus(t, mistyped, 2)
	wantMentions(t, mistyped.stderr, "meta/text")
	b.wantNothingWritten(t)
}
