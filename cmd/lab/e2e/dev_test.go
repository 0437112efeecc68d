package e2e

import (
	"archive/zip"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// newDev prepares `wabridge dev` with no settings but free ports and the long timeout.
func newDev(t *testing.T, dataDir string) *testBridge {
	t.Helper()
	b := newBridge(t, &broker{addresses: []string{rig.FreeAddress()}}, nil)
	b.Args = []string{"dev", "--data-dir", dataDir, "--kafka-listen", b.kafka.addresses[0]}
	b.Settings = rig.Settings{"LISTEN": b.Settings["LISTEN"], "ADMIN_LISTEN": b.Settings["ADMIN_LISTEN"], "ACK_TIMEOUT": b.Settings["ACK_TIMEOUT"]}
	return b
}

func (b *testBridge) devMessages(t *testing.T) (ids []string) {
	t.Helper()
	for _, record := range b.kafka.read(t, "whatsapp.messages") {
		ids = append(ids, eventOf(t, record).MessageID)
	}
	return ids
}

func (b *testBridge) deliverToDev(t *testing.T, body []byte) {
	t.Helper()
	wantAccepted(t, b.request(t, http.MethodPost, "/webhook", metaSignature("dev-app-secret", body), body))
}

func TestDevGuidesANewcomer(t *testing.T) {
	t.Parallel()
	b := newDev(t, t.TempDir())
	b.start(t)
	wantMentions(t, b.Log(), b.URL("/webhook"), b.Settings["ADMIN_LISTEN"], b.kafka.addresses[0], "dev-app-secret", "dev-verify-token", "not for production")

	// The commands on the first screen are typed as they stand.
	wantStatus(t, typeAtShell(t, b.awaitLog(t, " send"), "--sample", "text"), 0)
	b.awaitLog(t, "meta", "messages", "text", sampleKey)
	tail := typeAtShell(t, b.awaitLog(t, " tail"), "--exit-at-end")
	wantStatus(t, tail, 0)
	wantMentions(t, tail.stdout, "Has my order shipped yet?")

	for _, provider := range everyProvider[1:] {
		b.mustRun(t, "send", "--provider", string(provider), "--sample", "status_failed")
		b.awaitLog(t, string(provider), "status", "failed")
	}
	wantUnauthorized(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.refused")))
	b.awaitLog(t, "401", "credential_wrong", "WABRIDGE_META_APP_SECRET")
	b.deliverToDev(t, []byte("not JSON"))
	b.awaitLog(t, "dead letter", "invalid_json")

	b.deliverToDev(t, metaBody(`{"field":"\u001b[2J\nforged line","value":{"event":"\u001b]0;title\u0007"}}`))
	wantMentions(t, b.awaitLog(t, "forged line"), "[2J", "title")
	b.stop(t)
	wantNoMention(t, b.Log(), "\x1b", "\a")
}

// typeAtShell runs a line of the form `WABRIDGE_NAME=value... program argument...`.
func typeAtShell(t *testing.T, line string, more ...string) outcome {
	t.Helper()
	settings, words := rig.Settings{}, strings.Fields(line)
	for ; strings.HasPrefix(words[0], "WABRIDGE_"); words = words[1:] {
		name, value, _ := strings.Cut(strings.TrimPrefix(words[0], "WABRIDGE_"), "=")
		settings[name] = value
	}
	wantEqual(t, "the program", words[0], binary)
	return runCommand(t, settings, append(words[1:], more...)...)
}

func TestDevTakesASecretOfYourOwnAndDoesNotShowIt(t *testing.T) {
	t.Parallel()
	b := newDev(t, t.TempDir())
	b.Settings["META_APP_SECRET"] = rig.AppSecret
	b.start(t)
	body := textsBody("wamid.own-secret")
	b.deliver(t, schemas.ProviderMeta, body)
	wantUnauthorized(t, b.request(t, http.MethodPost, "/webhook", metaSignature("dev-app-secret", body), body))
	wantNoMention(t, b.Log(), rig.AppSecret, "dev-app-secret")
}

func TestDevKeepsItsDataOverAKillAndAStop(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "not", "made", "yet")
	b := newDev(t, dir)
	b.start(t)
	b.deliverToDev(t, textsBody("wamid.before-kill"))

	rival := newDev(t, dir)
	refused := rival.run(t, rival.Args...)
	wantStatus(t, refused, 1)
	wantMentions(t, refused.stderr, dir)

	b.Kill()
	b.start(t)
	b.deliverToDev(t, textsBody("wamid.before-stop"))
	b.stop(t)
	b.start(t)
	b.deliverToDev(t, textsBody("wamid.last"))
	wantEqual(t, "messages", b.devMessages(t), []string{"wamid.before-kill", "wamid.before-stop", "wamid.last"})
}

// The archive is the folder that the first release left after two messages, a stop, a third message and a kill.
// Its topics keep records for ever. Never make it anew: when it stops opening, so does every user's.
func TestDevOpensTheDataOfTheFirstRelease(t *testing.T) {
	t.Parallel()
	archive, err := zip.OpenReader(filepath.Join("testdata", "dev_data_v1.zip"))
	must(t, err)
	defer archive.Close()
	dir := t.TempDir()
	must(t, os.CopyFS(dir, archive))

	b := newDev(t, dir)
	b.start(t)
	b.deliverToDev(t, textsBody("wamid.new"))
	wantEqual(t, "messages", b.devMessages(t), []string{"wamid.kept-1", "wamid.kept-2", "wamid.kept-3", "wamid.new"})
}

func TestDevStaysOnLoopback(t *testing.T) {
	t.Parallel()
	b := newDev(t, t.TempDir())
	addresses := []string{b.Settings["LISTEN"], b.Settings["ADMIN_LISTEN"], b.kafka.addresses[0]}
	portOf := func(address string) string { return strings.TrimPrefix(address, "127.0.0.1") }
	b.Settings["LISTEN"], b.Settings["ADMIN_LISTEN"], b.Args[len(b.Args)-1] = portOf(addresses[0]), portOf(addresses[1]), portOf(addresses[2])
	must(t, b.Launch())
	b.Settings["LISTEN"], b.Settings["ADMIN_LISTEN"] = addresses[0], addresses[1]
	must(t, b.WaitReady(t.Context()))

	wantMentions(t, b.Log(), addresses...)
	for _, address := range addresses {
		// A listener on every address would hold the port on IPv6's loopback too.
		listener, err := net.Listen("tcp", "[::1]"+portOf(address))
		if err == nil {
			listener.Close()
		} else if errors.Is(err, syscall.EADDRINUSE) {
			t.Errorf("dev listens on more than %s", address)
		}
	}

	exposed := b.run(t, "dev", "--kafka-listen", "0.0.0.0"+portOf(addresses[2]))
	wantStatus(t, exposed, 2)
	wantMentions(t, exposed.stderr, "loopback")
}

func TestDevListsRefusalsOnItsPage(t *testing.T) {
	t.Parallel()
	b := newDev(t, t.TempDir())
	b.start(t)
	for range 2 {
		wantUnauthorized(t, b.post(t, schemas.ProviderMeta, textsBody("wamid.refused")))
	}
	b.deliverToDev(t, []byte("not JSON"))
	type refusal struct {
		Provider, Code, Cause string
		Status, Count         int
	}
	var got []refusal
	eventually(t, func() error {
		if got = pageData[[]refusal](t, b.adminPage(), "/api/refusals"); len(got) != 1 || got[0].Count != 2 {
			return fmt.Errorf("the refusals are %+v", got)
		}
		return nil
	})
	wantMentions(t, got[0].Cause, "WABRIDGE_META_APP_SECRET")
	wantEqual(t, "the refusal", got[0], refusal{Provider: "meta", Code: "credential_wrong", Cause: got[0].Cause, Status: http.StatusUnauthorized, Count: 2})
}
