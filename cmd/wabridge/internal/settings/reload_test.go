package settings

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
)

// watcher records what Watch reports. It runs on the fake clock of a synctest bubble.
type watcher struct {
	hangup  chan os.Signal
	applied chan *Settings
	failed  chan error
}

func watch(t *testing.T, entries ...string) *watcher {
	t.Helper()
	w := &watcher{make(chan os.Signal), make(chan *Settings, 100), make(chan error, 100)}
	go mustLoad(t, entries...).Watch(t.Context(), w.hangup, func(s *Settings) { w.applied <- s }, func(err error) { w.failed <- err })
	w.after(t, 5, 0, 0)
	return w
}

type calls struct {
	applied *Settings
	failed  error
}

// after lets some polls pass, wants so many calls of each kind, and gives the last of them.
func (w *watcher) after(t *testing.T, polls, applied, failed int) (last calls) {
	t.Helper()
	<-time.After(time.Duration(polls) * pollInterval)
	synctest.Wait()
	if len(w.applied) != applied || len(w.failed) != failed {
		t.Fatalf("applied %d times and failed %d, want %d and %d", len(w.applied), len(w.failed), applied, failed)
	}
	for range applied {
		last.applied = <-w.applied
	}
	for range failed {
		last.failed = <-w.failed
	}
	return last
}

func TestWatchFollowsKubernetesLinks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		mount := t.TempDir()
		swap := func(content string) {
			must(t, os.Symlink(filepath.Dir(fixture.NewFile(t, content)), mount+"/..data_tmp"))
			must(t, os.Rename(mount+"/..data_tmp", mount+"/..data"))
		}
		swap("old")
		must(t, os.Symlink("..data/file", mount+"/secret"))
		w := watch(t, "META_APP_SECRET_FILE="+mount+"/secret")
		swap("new")
		s := w.after(t, 2, 1, 0).applied
		wantEqual(t, s.Access().Credentials.MetaAppSecrets, []string{"new"})
		swap("new")
		w.after(t, 5, 0, 0)
	})
}

func TestABadFileKeepsItsContentWhileOthersChange(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		allowed, token := fixture.NewFile(t, "192.0.2.1"), fixture.NewFile(t, "old")
		w := watch(t, "META_ALLOW_CIDRS_FILE="+allowed, "RELAY_TOKEN_FILE="+token)
		fixture.ReplaceFile(t, allowed, "")
		err := w.after(t, 10, 0, 1).failed
		wantOneFault(t, err, "META_ALLOW_CIDRS_FILE", "empty")

		fixture.ReplaceFile(t, token, "new")
		s := w.after(t, 10, 1, 0).applied
		wantEqual(t, []string{s.RelayTokens[0], s.MetaNetworks[0].String()}, []string{"new", "192.0.2.1/32"})

		must(t, os.Remove(allowed))
		err = w.after(t, 10, 0, 1).failed
		wantOneFault(t, err, "cannot read")

		fixture.ReplaceFile(t, allowed, "192.0.2.2")
		s = w.after(t, 10, 1, 0).applied
		wantEqual(t, s.MetaNetworks[0].String(), "192.0.2.2/32")

		must(t, os.Remove(allowed))
		w.after(t, 10, 0, 1)
	})
}

func TestACertificateWaitsForItsKey(t *testing.T) {
	ca := newCA(t, nextYear)
	first, second, third := issue(t, ca, "first", nextYear), issue(t, ca, "second", nextYear), issue(t, ca, "third", nextYear)
	synctest.Test(t, func(t *testing.T) {
		cert, key := fixture.NewFile(t, first.CertificatePEM()), fixture.NewFile(t, first.KeyPEM())
		w := watch(t, "TLS_CERT_FILE="+cert, "TLS_KEY_FILE="+key)
		fixture.ReplaceFile(t, cert, second.CertificatePEM())
		w.after(t, 1, 0, 0)
		fixture.ReplaceFile(t, key, second.KeyPEM())
		s := w.after(t, 5, 1, 0).applied
		wantEqual(t, s.Certificate().Leaf.Subject.CommonName, "second")

		fixture.ReplaceFile(t, key, third.KeyPEM())
		err := w.after(t, 10, 0, 1).failed
		wantOneFault(t, err, "not a pair")
		fixture.ReplaceFile(t, cert, "half a file")
		err = w.after(t, 10, 0, 1).failed
		wantOneFault(t, err, "no PEM certificate")
		fixture.ReplaceFile(t, cert, third.CertificatePEM())
		s = w.after(t, 5, 1, 0).applied
		wantEqual(t, s.Certificate().Leaf.Subject.CommonName, "third")
	})
}

func TestHangupReadsAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		token := fixture.NewFile(t, "old")
		w := watch(t, "RELAY_TOKEN_FILE="+token)
		fixture.ReplaceFile(t, token, "new")
		w.hangup <- syscall.SIGHUP
		s := w.after(t, 0, 1, 0).applied
		wantEqual(t, s.RelayTokens, []string{"new"})
		w.after(t, 5, 0, 0)
	})
}

func TestKafkasCredentialsRotateWithoutWatch(t *testing.T) {
	oldCA, nextCA := newCA(t, nextYear), newCA(t, nextYear)
	oldClient, newClient := issue(t, oldCA, "old", nextYear), issue(t, nextCA, "new", nextYear)
	ca, cert, key, token := fixture.NewFile(t, oldCA.CertificatePEM()), fixture.NewFile(t, oldClient.CertificatePEM()), fixture.NewFile(t, oldClient.KeyPEM()), fixture.NewFile(t, "old")
	cluster := mustLoad(t, "KAFKA_TLS_CA_FILE="+ca, "KAFKA_TLS_CERT_FILE="+cert, "KAFKA_TLS_KEY_FILE="+key,
		"KAFKA_SASL_MECHANISM=OAUTHBEARER", "KAFKA_SASL_TOKEN_FILE="+token).Cluster()
	want := func(trusted fixture.Identity, client, secret string) {
		t.Helper()
		pair, err := cluster.TLS().GetClientCertificate(nil)
		must(t, err)
		_, got := cluster.Login.Secret()
		wantEqual(t, []string{pair.Leaf.Subject.CommonName, got}, []string{client, secret})
		wantEqual(t, cluster.TLS().RootCAs, trusted.Pool())
	}
	want(oldCA, "old", "old")
	fixture.ReplaceFile(t, token, "new")
	fixture.ReplaceFile(t, cert, newClient.CertificatePEM())
	want(oldCA, "old", "new")
	fixture.ReplaceFile(t, token, "")
	fixture.ReplaceFile(t, key, newClient.KeyPEM())
	fixture.ReplaceFile(t, ca, nextCA.CertificatePEM())
	want(nextCA, "new", "new")
}
