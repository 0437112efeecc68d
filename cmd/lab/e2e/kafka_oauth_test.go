package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

// newOAuthBridge prepares a bridge on an embedded broker that wants a token, with Confluent Cloud's extensions.
func newOAuthBridge(t *testing.T, changes rig.Settings) (*testBridge, *tokenEndpoint) {
	t.Helper()
	k, endpoint := newFakeBroker(t), newTokenEndpoint(t, time.Hour)
	login := regexp.MustCompile("^n,,\x01auth=Bearer " + tokenStart + "[\\w.-]+\x01identityPoolId=pool-1\x01logicalCluster=lkc-1\x01\x01$")
	k.judgeLogins("OAUTHBEARER", func(message []byte) ([]byte, error) {
		if !login.Match(message) {
			return nil, errors.New("a token or an extension is missing")
		}
		return nil, nil
	})
	b := newBridge(t, k, endpoint.settings())
	b.Settings["KAFKA_OAUTH_EXTENSIONS"] = "logicalCluster=lkc-1,identityPoolId=pool-1"
	b.Settings = b.settingsWith(changes)
	return b, endpoint
}

func TestOneTokenServesEveryConnection(t *testing.T) {
	t.Parallel()
	b, endpoint := newOAuthBridge(t, nil)
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, flowsBody())
	issued, _ := endpoint.tokens()
	wantEqual(t, "tokens", issued, 1)
	b.wantWritesAndReads(t)
	b.wantDiagnosis(t, nil, "ok kafka: OAUTHBEARER", "warn settings: unencrypted")
	b.wantDiagnosis(t, rig.Settings{"KAFKA_OAUTH_EXTENSIONS": ""}, "FAIL kafka: refused extension WABRIDGE_KAFKA_OAUTH_")
	b.wantNowhere(t, clientSecret, tokenStart)
}

func TestAClientSecretRotates(t *testing.T) {
	t.Parallel()
	file := fixture.NewFile(t, "an-old-secret\r\n")
	b, _ := newOAuthBridge(t, rig.Settings{"KAFKA_OAUTH_CLIENT_SECRET": "", "KAFKA_OAUTH_CLIENT_SECRET_FILE": file})
	b.launch(t)
	wantNoMention(t, b.awaitUnready(t, "401", "invalid_client"), "an-old-secret")
	wantNoMention(t, b.wantDiagnosis(t, nil, "FAIL kafka: 401 invalid_client").stdout, "an-old-secret")
	fixture.ReplaceFile(t, file, clientSecret)
	b.wantWritesAndReads(t)
	b.wantNowhere(t, "an-old-secret", clientSecret)
}

func TestATokenEndpointsTroubleIsAnOutageLikeAnyOther(t *testing.T) {
	t.Parallel()
	for cause, trouble := range map[string]http.HandlerFunc{
		"gave no answer in time": neverAnswer,
		"answered 503":           answerWith(http.StatusServiceUnavailable),
		"cannot be reached":      func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			b, endpoint := newOAuthBridge(t, rig.Settings{"SPOOL_DIR": t.TempDir()})
			endpoint.trouble.Store(&trouble)
			b.start(t)
			b.deliver(t, schemas.ProviderMeta, textsBody("wamid.spooled"))
			b.awaitLog(t, "cannot log in", "the token endpoint at "+endpoint.Listener.Addr().String(), cause)
			b.wantDiagnosis(t, nil, "FAIL kafka: token endpoint "+cause)

			endpoint.trouble.Store(nil)
			b.awaitLog(t, "Kafka is ready")
			b.awaitMessages(t, "wamid.spooled")
			b.wantNowhere(t, clientSecret, tokenStart)
		})
	}
}

func TestLoginsOnApacheKafka(t *testing.T) {
	t.Parallel()
	endpoint := newTokenEndpoint(t, 10*time.Second)
	cluster := startApacheKafka(t, apachekafka.Config{ProxiedLogin: true, KeysURL: endpoint.URL + "/keys"})
	newBridgeWith := func(login rig.Settings) *testBridge {
		b := newBridge(t, &broker{addresses: cluster.Brokers()}, login)
		b.Settings["KAFKA_BROKERS"], b.Settings["TOPIC_FIELDS"] = cluster.ProxiedBrokers()[0], "flows"
		return b
	}
	t.Run("signed tokens", func(t *testing.T) { newBridgeWith(endpoint.settings()).testSignedTokens(t, endpoint) })
	t.Run("a login of 4 seconds", func(t *testing.T) {
		cluster.Nodes[0].Proxy.SetLoginDelay(4 * time.Second)
		newBridgeWith(rig.Settings{
			"KAFKA_SASL_MECHANISM": "PLAIN", "KAFKA_SASL_USERNAME": apachekafka.ProxiedUser, "KAFKA_SASL_PASSWORD": apachekafka.ProxiedPassword,
		}).testSlowLogin(t)
	})
}

func (b *testBridge) testSignedTokens(t *testing.T, endpoint *tokenEndpoint) {
	t.Helper()
	b.start(t)
	var sent []string
	eventually(t, func() error {
		_, expired := endpoint.tokens()
		sent = append(sent, fmt.Sprint("wamid.", len(sent)))
		b.deliver(t, schemas.ProviderMeta, textsBody(sent[len(sent)-1]))
		if expired < 2 {
			return errors.New("the first tokens are still good")
		}
		return nil
	})
	b.wantMessages(t, sent...)
	wantEqual(t, "failed logins", b.metric(t, `kafka_errors_total{cause="login"}`), 0)

	endpoint.trouble.Store(new(answerWith(http.StatusInternalServerError)))
	b.awaitUnready(t, "token endpoint", "500")
	endpoint.trouble.Store(nil)
	must(t, b.WaitReady(t.Context()))
	b.deliverAtLast(t, textsBody("wamid.after"))
	b.wantNowhere(t, clientSecret, tokenStart)

	b.wantDiagnosis(t, rig.Settings{"KAFKA_OAUTH_AUDIENCE": "another"}, "FAIL kafka: login")
	b.wantDiagnosis(t, newTokenEndpoint(t, time.Hour).settings(), "FAIL kafka: login") // signed with another key
}

func (b *testBridge) testSlowLogin(t *testing.T) {
	t.Helper()
	b.launch(t)
	b.awaitUnready(t, "raise WABRIDGE_KAFKA_TIMEOUT from 3s")
	b.Kill()

	b.Settings = b.settingsWith(rig.Settings{"KAFKA_TIMEOUT": "10s", "ACK_TIMEOUT": "7s"}) // too short for two logins
	b.start(t)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.patient"))
	b.deliver(t, schemas.ProviderMeta, callBody("wacid.patient"))
	b.deliverAtLast(t, flowsBody())
	b.wantMessages(t, "wamid.patient")
	b.wantDiagnosis(t, nil, "ok kafka: logged in", "ok topics: all", "ok write")
}
