package settings

import (
	"strings"
	"testing"
	"time"

	"go.uber.org/zap/zapcore"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/topics"
)

func TestDefaults(t *testing.T) {
	t.Setenv("LISTEN", "not ours")
	s := mustLoad(t)
	wantEqual(t, []string{s.Listen, s.AdminListen, s.SpoolDir, s.LogFormat}, []string{":8080", ":8081", "", "json"})
	wantEqual(t, []time.Duration{s.AckTimeout, s.SpoolAfter}, []time.Duration{5 * time.Second, 500 * time.Millisecond})
	wantEqual(t, []Bytes{s.MaxBodyBytes, s.SpoolMaxBytes}, []Bytes{4 << 20, 1 << 30})
	wantEqual(t, s.Layout(), topics.Layout{Prefix: "whatsapp", Partitions: 6, Retention: 720 * time.Hour})
	wantEqual(t, s.Cluster(), topics.Cluster{ClientID: "wabridge", Timeout: 3 * time.Second})
	wantEqual(t, s.Access(), bridge.Access{
		Credentials:    bridge.Credentials{YCloudSignatureHeader: "YCloud-Signature", YCloudTolerance: 6 * time.Hour},
		MetaClientName: "client.webhooks.fbclientcerts.com",
	})
	wantEqual(t, s.Certificate(), nil)
}

func TestValuesReachWhatUsesThem(t *testing.T) {
	s := mustLoad(t, "META_APP_SECRET=old, new,", "META_VERIFY_TOKEN=v", "ENABLEX_USERNAME=u", "ENABLEX_PASSWORD=a,b=c$d",
		"YCLOUD_SECRET=y", "YCLOUD_URL_TOKEN=t", "YCLOUD_SIGNATURE_HEADER=X-Sig", "YCLOUD_TOLERANCE=1d", "RELAY_TOKEN=r\r",
		"KAFKA_BROKERS=a:1,[::1]:2,c", "KAFKA_SASL_MECHANISM=scram-sha-512", "KAFKA_SASL_USERNAME=ku", "KAFKA_SASL_PASSWORD=kp",
		"KAFKA_TLS_SERVER_NAME=kafka.test", "KAFKA_IDEMPOTENT=no", "KAFKA_LINGER=7ms", "TOPIC_CREATE=False", "LOG_LEVEL=WARN",
		"TOPIC_PREFIX=prod.wa", "EXTRA_FIELDS=one,two", "ARCHIVE_RAW=1", "TOPIC_PARTITIONS=12", "TOPIC_REPLICAS=3", "TOPIC_RETENTION=forever")
	wantEqual(t, s.Access().Credentials, bridge.Credentials{
		MetaAppSecrets: []string{"old", "new"}, MetaVerifyTokens: []string{"v"}, EnableXUsername: "u", EnableXPassword: "a,b=c$d",
		YCloudSecrets: []string{"y"}, YCloudURLToken: "t", YCloudSignatureHeader: "X-Sig", YCloudTolerance: 24 * time.Hour, RelayTokens: []string{"r"},
	})
	p := s.Producer()
	wantEqual(t, p.Layout, topics.Layout{Prefix: "prod.wa", ExtraFields: []string{"one", "two"}, ArchiveRaw: true, Partitions: 12, Replicas: 3, Retention: -time.Millisecond})
	wantEqual(t, p.Cluster.Brokers, []string{"a:1", "[::1]:2", "c"})
	user, password := p.Cluster.Login.Secret()
	wantEqual(t, []string{p.Cluster.Login.Mechanism, user, password, p.Cluster.TLS().ServerName}, []string{"SCRAM-SHA-512", "ku", "kp", "kafka.test"})
	wantEqual(t, []bool{p.Idempotent, p.CreateTopics}, []bool{false, false})
	wantEqual(t, p.Linger, 7*time.Millisecond)
	wantEqual(t, s.LogLevel, zapcore.WarnLevel)
}

func TestACommandsDefaultsGiveWay(t *testing.T) {
	defaults := map[string]string{"LISTEN": "127.0.0.1:1", "META_APP_SECRET": "dev", "RELAY_TOKEN": "dev", "YCLOUD_SECRET": "dev"}
	s, err := Load(environ("META_APP_SECRET=mine", "RELAY_TOKEN_FILE="+fixture.NewFile(t, "filed")), defaults, NeedProvider)
	must(t, err)
	wantEqual(t, []string{s.Listen, s.MetaAppSecrets[0], s.RelayTokens[0], s.YCloudSecrets[0]}, []string{"127.0.0.1:1", "mine", "filed", "dev"})
	wantEqual(t, []bool{s.IsDefault("META_APP_SECRET"), s.IsDefault("RELAY_TOKEN"), s.IsDefault("YCLOUD_SECRET")}, []bool{false, false, true})
}

func TestEachMistakeIsOneFault(t *testing.T) {
	ca := newCA(t, nextYear)
	one, other := issue(t, ca, "one", nextYear), issue(t, ca, "other", nextYear)
	paths := strings.NewReplacer("$cert", fixture.NewFile(t, one.CertificatePEM()), "$key", fixture.NewFile(t, one.KeyPEM()), "$otherKey", fixture.NewFile(t, other.KeyPEM()),
		"$cut", fixture.NewFile(t, one.CertificatePEM()+ca.CertificatePEM()[:200]), "$locked", fixture.NewFile(t, strings.ReplaceAll(one.KeyPEM(), "PRIVATE", "ENCRYPTED PRIVATE")))
	for entries, cause := range map[string]string{
		"LISTEN=8080":                                                   ":8080",
		"LISTEN=:99999":                                                 "not an address",
		"ADMIN_LISTEN=http://x:1":                                       "not an address",
		"LISTEN=127.0.0.1:8081":                                         "same port",
		"ENABLEX_USERNAME=u":                                            "ENABLEX_PASSWORD is not",
		"ENABLEX_PASSWORD=p":                                            "ENABLEX_USERNAME is not",
		"ENABLEX_USERNAME=a:b ENABLEX_PASSWORD=p":                       "colon",
		"INFOBIP_USERNAME=u":                                            "INFOBIP_PASSWORD is not",
		"INFOBIP_USERNAME=a:b INFOBIP_PASSWORD=p":                       "colon",
		"PUBLIC_URL=https://a.example/webhook/":                         "comes before",
		"TWILIO_AUTH_TOKEN=AC" + strings.Repeat("0", 32):                "auth token",
		"BASE_PATH=https://a.example/wa":                                "not a path",
		"BASE_PATH=/wa/*":                                               "not a path",
		"PUBLIC_URL=hooks.example.com":                                  "the scheme",
		"PUBLIC_URL=https://a.example,https://b.example/webhook/twilio": "comes before",
		"PUBLIC_URL=https://a.example#rc=5":                             "fragment",
		"META_APP_SECRET=,":                                             "blank",
		"META_ALLOW_CIDRS=\t":                                           "blank",
		"META_ALLOW_CIDRS=192.0.2.0/33":                                 "not a network",
		"RELAY_TOKEN_FILE=$key RELAY_TOKEN=x":                           "keep one",
		"RELAY_TOKEN_FILE=/no/such/file":                                "/no/such/file",
		"YCLOUD_SIGNATURE_HEADER=X-Sig:":                                "header",
		"YCLOUD_TOLERANCE=0s":                                           "at least 1s",
		"NUMBERS=15550100001=1":                                         "<waba_id>",
		"TLS_CERT_FILE=$cert":                                           "TLS_KEY_FILE is not",
		"TLS_KEY_FILE=$key":                                             "TLS_CERT_FILE is not",
		"TLS_CERT_FILE=$cert TLS_KEY_FILE=$otherKey":                    "not a pair",
		"TLS_CERT_FILE=$key TLS_KEY_FILE=$key":                          "no PEM certificate",
		"TLS_CERT_FILE=$cut TLS_KEY_FILE=$key":                          "cut short",
		"TLS_KEY_FILE=$cert TLS_CERT_FILE=$cert":                        "no PEM key",
		"TLS_KEY_FILE=$locked TLS_CERT_FILE=$cert":                      "encrypted",
		"META_CLIENT_CA_FILE=$cert":                                     "needs TLS",
		"META_CLIENT_NAME=x":                                            "mutual TLS",
		"KAFKA_BROKERS=SSL://k:1":                                       "scheme",
		"KAFKA_BROKERS=9092":                                            "host:port",
		"KAFKA_TLS=false KAFKA_TLS_CA_FILE=$cert":                       "remove one",
		"KAFKA_TLS=maybe KAFKA_TLS_CA_FILE=$cert":                       "true or false",
		"KAFKA_TLS_CERT_FILE=$cert":                                     "KAFKA_TLS_KEY_FILE is not",
		"KAFKA_SASL_MECHANISM=GSSAPI":                                   "SCRAM-SHA-256",
		"KAFKA_SASL_MECHANISM=OAUTHBEARER":                              "KAFKA_SASL_TOKEN is not",
		"KAFKA_SASL_USERNAME=u KAFKA_SASL_PASSWORD=p":                   "MECHANISM is not",
		"KAFKA_SASL_MECHANISM=PLAIN KAFKA_SASL_USERNAME=u":              "KAFKA_SASL_PASSWORD is not",
		"KAFKA_SASL_PASSWORD=p KAFKA_SASL_MECHANISM=OAUTHBEARER KAFKA_SASL_TOKEN=t": "not used",
		"KAFKA_LINGER=5s":                "ACK_TIMEOUT",
		"TOPIC_PREFIX=a/b":               "topic's name",
		"TOPIC_PREFIX=wa.":               "either end",
		"EXTRA_FIELDS=fine,dead_letter":  "own topics",
		"EXTRA_FIELDS=raw":               "own topics",
		"EXTRA_FIELDS=unknown":           "own topics",
		"EXTRA_FIELDS=né":                "topic's name",
		"TOPIC_PARTITIONS=0":             "at least 1",
		"TOPIC_REPLICAS=70000":           "32767",
		"TOPIC_RETENTION=0":              "forever",
		"ACK_TIMEOUT=5 SPOOL_DIR=spool":  "not a duration",
		"SPOOL_AFTER=5s SPOOL_DIR=spool": "less than WABRIDGE_ACK_TIMEOUT (5s)",
		"MAX_BODY_BYTES=4X":              "4MiB",
		"MAX_INFLIGHT_BYTES=8MiB":        "at least 8208KiB",
		"LOG_LEVEL=loud":                 "debug, info",
	} {
		t.Run(entries, func(t *testing.T) {
			given := strings.Split(entries, " ")
			name, _, _ := strings.Cut(given[0], "=")
			for i := range given {
				given[i] = paths.Replace(given[i])
			}
			_, err := Load(environ(given...), nil)
			wantOneFault(t, err, prefix+name, cause)
		})
	}
}

func TestWhatOnlyLooksContradictoryIsAccepted(t *testing.T) {
	for _, entries := range []string{
		"LISTEN=:0 ADMIN_LISTEN=:0", "LISTEN=127.0.0.1:80 ADMIN_LISTEN=[::1]:80", "ACK_TIMEOUT=100ms", "PUBLIC_URL=http://webhook,https://a.example/webhooks", "RELAY_TOKEN= RELAY_TOKEN_FILE=",
	} {
		if _, err := Load(environ(strings.Fields(entries)...), nil); err != nil {
			t.Errorf("%s: %v", entries, err)
		}
	}
}

func TestAllFaultsComeAtOnce(t *testing.T) {
	_, err := Load(environ("META_APP_SECRET=", "ACK_TIMEOUT=soon", "LISTEN=x", "TRUSTED_PROXIES=a,b"), nil, NeedProvider, NeedBrokers)
	if err == nil {
		t.Fatal("accepted")
	}
	var starts []string
	for line := range strings.SplitSeq(err.Error(), "\n") {
		starts = append(starts, strings.Fields(line)[0])
	}
	wantEqual(t, starts, []string{"WABRIDGE_TRUSTED_PROXIES:", "WABRIDGE_TRUSTED_PROXIES:", "WABRIDGE_ACK_TIMEOUT:", "no", "WABRIDGE_LISTEN:", "WABRIDGE_KAFKA_BROKERS"})
}

func TestNoFaultOrWarningShowsASecret(t *testing.T) {
	const secret = "hunter2/x"
	mistakes := [][]string{{"KAFKA_BROKERS=user:" + secret + "@kafka:9092"}, {"META_APP_SECRETS=" + secret}, {"RELAY_TOKEN='" + secret + "'"}, {"TLS_CERT_FILE=-----BEGIN " + secret}}
	for _, d := range declarations {
		if d.isSecret {
			mistakes = append(mistakes,
				[]string{d.fileVariable() + "=" + secret},
				[]string{d.name + "=" + secret + "\x01"},
				[]string{d.fileVariable() + "=" + fixture.NewFile(t, "#"+secret+"\n"+secret)})
		}
	}
	for _, entries := range mistakes {
		said := strings.Join(Warnings(environ(entries...)), "\n")
		s, err := Load(environ(entries...), nil)
		if err != nil {
			said += err.Error()
		} else {
			for _, doubt := range s.Doubts() {
				said += doubt.Text
			}
		}
		if said == "" || strings.Contains(said, secret) {
			t.Errorf("%q gave %q", entries, said)
		}
	}
}
