package e2e

import (
	"fmt"
	"net/http"
	"syscall"
	"testing"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// These have the form of Meta's app secrets.
const (
	olderSecret = "5f1c9a7e03b24d68a1c7e9f20b3d4856"
	newerSecret = "c08e2b6d71f94a35be40d19a6c7f2e83"
)

// postWithSecret posts a sample to the provider's route, with a credential that is made from the secret.
func (b *testBridge) postWithSecret(t *testing.T, provider schemas.Provider, secret string) rig.Answer {
	t.Helper()
	body := sampleBody(t, provider, "text")
	return b.request(t, http.MethodPost, "/webhook/"+string(provider), credentialWith(provider, secret, body), body)
}

func appSecretFile(t *testing.T, content string) rig.Settings {
	t.Helper()
	return rig.Settings{"META_APP_SECRET": "", "META_APP_SECRET_FILE": fixture.NewFile(t, content)}
}

func TestASecretSavedWithSomethingElseWorksOrIsNamed(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), rig.Settings{
		"META_APP_SECRET": "", "META_APP_SECRET_FILE": fixture.NewFile(t, `export WABRIDGE_META_APP_SECRET="`+rig.AppSecret+`"`),
		"ENABLEX_PASSWORD": "", "ENABLEX_PASSWORD_FILE": fixture.NewFile(t, `"`+enablexPassword+`"`),
	})
	got := b.wantDiagnosis(t, nil, "warn settings: ENABLEX_PASSWORD_FILE quotes")
	wantNoMention(t, got.stdout, "valid; providers", "META_APP_SECRET")
	b.start(t)
	b.awaitLog(t, "warn", "ENABLEX_PASSWORD_FILE", "quotes")
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.signed"))

	b.wantDiagnosis(t, rig.Settings{"KAFKA_BROKERS": ""}, "FAIL settings: KAFKA_BROKERS", "warn settings: ENABLEX_PASSWORD_FILE quotes")
	wantMentions(t, b.mustRun(t, "send").stderr, "ENABLEX_PASSWORD_FILE", "quotes")
	fixture.ReplaceFile(t, b.Settings["ENABLEX_PASSWORD_FILE"], enablexPassword+" # new")
	b.awaitLog(t, "warn", "ENABLEX_PASSWORD_FILE", "comment")
}

func TestAHeadingAboveASecretStopsTheStartAndAReload(t *testing.T) {
	t.Parallel()
	b := startBridge(t, appSecretFile(t, olderSecret))
	for i, heading := range []string{"[default]", "DEBUG=", "app_secret"} {
		content := "\n" + heading + "\n" + newerSecret + "\n"
		fixture.ReplaceFile(t, b.Settings["META_APP_SECRET_FILE"], content)
		must(t, b.Signal(syscall.SIGHUP))
		b.awaitMetric(t, "reload_failures_total", float64(i+1))
		wantUnauthorized(t, b.postWithSecret(t, schemas.ProviderMeta, heading))
		wantAccepted(t, b.postWithSecret(t, schemas.ProviderMeta, olderSecret))

		started := b.run(t, "serve")
		wantStatus(t, started, 1)
		wantMentions(t, started.stderr, "WABRIDGE_META_APP_SECRET_FILE", "line 2")
		wantNoMention(t, started.stderr+b.Log(), heading, newerSecret)

		// A fault that still stands is not counted again, so a good file comes between the bad ones.
		added := fmt.Sprintf("%s%d", newerSecret, i)
		fixture.ReplaceFile(t, b.Settings["META_APP_SECRET_FILE"], olderSecret+"\n"+added)
		awaitAccepted(t, func() rig.Answer { return b.postWithSecret(t, schemas.ProviderMeta, added) })
	}
}

func TestOtherVariablesOfADotenvFileOpenNothing(t *testing.T) {
	t.Parallel()
	dotenv := "DEBUG=\nOTHER_APP_SECRET=" + olderSecret + "\nWABRIDGE_META_APP_SECRET=" + newerSecret + "\n"
	b := startBridge(t, appSecretFile(t, dotenv))
	wantAccepted(t, b.postWithSecret(t, schemas.ProviderMeta, newerSecret))
	wantUnauthorized(t, b.postWithSecret(t, schemas.ProviderMeta, "DEBUG="))
	wantUnauthorized(t, b.postWithSecret(t, schemas.ProviderMeta, olderSecret))
}

func TestAFileOfPlainWordsIsReadWithTheirCount(t *testing.T) {
	t.Parallel()
	b := startBridge(t, appSecretFile(t, "first-password\nsecond-password\n"))
	wantAccepted(t, b.postWithSecret(t, schemas.ProviderMeta, "first-password"))
	wantAccepted(t, b.postWithSecret(t, schemas.ProviderMeta, "second-password"))
	b.wantDiagnosis(t, nil, "warn settings: META_APP_SECRET_FILE 2 secrets")
	b.awaitLog(t, "warn", "META_APP_SECRET_FILE", "2 secrets")
}

func TestNoPieceOfACommentIsAnItemOfAList(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{
		"META_APP_SECRET": olderSecret + "," + newerSecret + " # old, new",
		"RELAY_TOKEN":     olderSecret + "," + newerSecret + "# old, new", // as systemd leaves it after a closing quote
	})
	for _, provider := range []schemas.Provider{schemas.ProviderMeta, schemas.ProviderRelay} {
		wantUnauthorized(t, b.postWithSecret(t, provider, "new"))
		wantAccepted(t, b.postWithSecret(t, provider, olderSecret))
		wantAccepted(t, b.postWithSecret(t, provider, newerSecret))
	}
	b.awaitLog(t, "warn", "WABRIDGE_META_APP_SECRET", "comment")
}

func TestWhatAShellWouldHaveRemovedCountsAsNotSet(t *testing.T) {
	t.Parallel()
	b := startBridge(t, rig.Settings{
		"META_APP_SECRET": "${META_APP_SECRET}",
		"RELAY_TOKEN":     `""`,
		"YCLOUD_SECRET":   "", "YCLOUD_SECRET_FILE": fixture.NewFile(t, "$YCLOUD_SECRET\n"),
		"TWILIO_AUTH_TOKEN": twilioToken + ",$(OLD_TOKEN)",
	})
	for provider, text := range map[schemas.Provider]string{
		schemas.ProviderMeta: "${META_APP_SECRET}", schemas.ProviderRelay: `""`, schemas.ProviderYCloud: "$YCLOUD_SECRET",
	} {
		wantEqual(t, "the status of "+string(provider), b.postWithSecret(t, provider, text).Status, http.StatusNotFound)
	}
	wantUnauthorized(t, b.postWithSecret(t, schemas.ProviderTwilio, "$(OLD_TOKEN)"))
	wantAccepted(t, b.postWithSecret(t, schemas.ProviderTwilio, twilioToken))

	b.awaitLog(t, "warn", "WABRIDGE_META_APP_SECRET", "not set")
	b.wantDiagnosis(t, nil, "FAIL settings: META_APP_SECRET expanded", "FAIL settings: RELAY_TOKEN quotes",
		"FAIL settings: YCLOUD_SECRET_FILE expanded", "FAIL settings: TWILIO_AUTH_TOKEN item 2")

	fixture.ReplaceFile(t, b.Settings["YCLOUD_SECRET_FILE"], ycloudSecret)
	awaitAccepted(t, func() rig.Answer { return b.postWithSecret(t, schemas.ProviderYCloud, ycloudSecret) })
}

func TestAReloadThatFindsNoSecretKeepsTheOldOne(t *testing.T) {
	t.Parallel()
	b := startBridge(t, appSecretFile(t, olderSecret))
	fixture.ReplaceFile(t, b.Settings["META_APP_SECRET_FILE"], "${META_APP_SECRET}\n")
	b.awaitLog(t, "WABRIDGE_META_APP_SECRET_FILE", "expanded")
	b.awaitMetric(t, "reload_failures_total", 1)
	wantUnauthorized(t, b.postWithSecret(t, schemas.ProviderMeta, "${META_APP_SECRET}"))
	wantAccepted(t, b.postWithSecret(t, schemas.ProviderMeta, olderSecret))
}

func TestServeSaysWhyItsOnlySecretIsNone(t *testing.T) {
	t.Parallel()
	settings := appSecretFile(t, "# paste the secret here\n")
	settings["KAFKA_BROKERS"] = rig.FreeAddress()
	for _, command := range []string{"serve", "doctor"} {
		got := runCommand(t, settings, command)
		wantStatus(t, got, 1)
		wantMentions(t, got.stdout+got.stderr, "no provider is on", "only a comment")
	}
}
