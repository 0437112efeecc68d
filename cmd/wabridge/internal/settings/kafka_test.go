package settings

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/topics"
)

// entriesOf splits at spaces. $client is all of an OAuth login but its URL.
func entriesOf(text string) []string {
	return strings.Split(strings.NewReplacer(
		"$client", "KAFKA_SASL_MECHANISM=OAUTHBEARER KAFKA_OAUTH_CLIENT_ID=id KAFKA_OAUTH_CLIENT_SECRET=hunter2",
		"$token", "KAFKA_SASL_MECHANISM=OAUTHBEARER KAFKA_SASL_TOKEN=hunter2",
	).Replace(text), " ")
}

func TestMistakesInTheSettingsOfRentedKafka(t *testing.T) {
	for entries, cause := range map[string]string{
		"TOPIC_FIELDS=messages,cals":      "the nearest is calls",
		"TOPIC_FIELDS=whatsapp.calls":     "the nearest is calls",
		"TOPIC_FIELDS=Messages":           "the nearest is messages",
		"TOPIC_FIELDS=all,calls":          `"all" is not a field`,
		"TOPIC_FIELDS=dead_letter":        "own topics",
		"TOPIC_FIELDS=,":                  "blank",
		"TOPIC_RETENTION=default":         "or cluster",
		"KAFKA_CLIENT_ID=café":            "ASCII",
		"KAFKA_TIMEOUT=3":                 "not a duration",
		"KAFKA_TIMEOUT=0s":                "at least 100ms",
		"KAFKA_TIMEOUT=1h":                "at most 10m",
		"KAFKA_OAUTH_SCOPE=kafka":         "set it to OAUTHBEARER",
		"KAFKA_OAUTH_SCOPE=kafka $token":  "only with WABRIDGE_KAFKA_OAUTH_TOKEN_URL",
		"SCHEMA_REGISTRY_URL=registry:81": "not a URL",

		"KAFKA_OAUTH_TOKEN_URL=idp.test/token $client":                                                     "not a URL",
		"KAFKA_OAUTH_TOKEN_URL=https://idp.test:99999 $client":                                             "not a URL",
		"KAFKA_OAUTH_TOKEN_URL=https://id:hunter2@idp.test $client":                                        "holds a login",
		"KAFKA_OAUTH_TOKEN_URL=http://idp.test/?key=hunter2 $client":                                       "loopback",
		"KAFKA_OAUTH_TOKEN_URL=http://127.0.0.1.idp.test $client":                                          "loopback",
		"KAFKA_OAUTH_TOKEN_URL=https://idp.test $client KAFKA_SASL_TOKEN=t":                                "keep one",
		"KAFKA_OAUTH_EXTENSIONS=hunter2 $token":                                                            "item 1 is not name=value",
		"KAFKA_OAUTH_EXTENSIONS=a=1,pool_id=2 $token":                                                      "item 2 is not name=value",
		"KAFKA_OAUTH_EXTENSIONS=auth=hunter2 $token":                                                       "taken",
		"KAFKA_OAUTH_EXTENSIONS=a=1,a=2 $token":                                                            "twice",
		"KAFKA_SASL_USERNAME=u KAFKA_SASL_MECHANISM=AWS_MSK_IAM":                                           "not used",
		"SCHEMA_REGISTRY_URL=https://u:hunter2@registry":                                                   "holds a login",
		"SCHEMA_REGISTRY_URL=http://one:8081,http://two:8081":                                              "not a URL",
		"SCHEMA_REGISTRY_URL=https://registry?key=hunter2":                                                 "query",
		"SCHEMA_REGISTRY_USERNAME=u SCHEMA_REGISTRY_PASSWORD=hunter2":                                      "SCHEMA_REGISTRY_URL is not",
		"SCHEMA_REGISTRY_USERNAME=u SCHEMA_REGISTRY_URL=https://registry":                                  "SCHEMA_REGISTRY_PASSWORD is not",
		"KAFKA_OAUTH_TOKEN_URL=https://idp.test KAFKA_SASL_MECHANISM=OAUTHBEARER KAFKA_OAUTH_CLIENT_ID=id": "CLIENT_SECRET is not",
	} {
		t.Run(entries, func(t *testing.T) {
			name, _, _ := strings.Cut(entries, "=")
			_, err := Load(environ(entriesOf(entries)...), nil)
			if wantOneFault(t, err, prefix+name, cause); err != nil && strings.Contains(err.Error(), "hunter2") {
				t.Errorf("%q shows the secret", err)
			}
		})
	}
}

func TestATokenEndpointMayBePlainOnLoopback(t *testing.T) {
	for _, address := range []string{"http://localhost:14293", "http://127.0.0.2/token", "http://[::1]:80", "HTTPS://idp.test/t?v=2"} {
		if mustLoad(t, entriesOf("$client KAFKA_OAUTH_TOKEN_URL="+address)...).Cluster().Login.Issuer == nil {
			t.Errorf("%s issues no tokens", address)
		}
	}
}

func TestTheSettingsOfRentedKafkaReachIt(t *testing.T) {
	s := mustLoad(t, append(entriesOf("$token TOPIC_FIELDS=calls,novel EXTRA_FIELDS=novel,other TOPIC_RETENTION=Cluster KAFKA_TIMEOUT=1m"),
		"KAFKA_CLIENT_ID=wa,warpstream_az=us-east-1a", "KAFKA_OAUTH_EXTENSIONS_FILE="+fixture.NewFile(t, "\ufefflogicalCluster = lkc-1\r\npools=a,b=c\r\n"))...)
	wantEqual(t, s.Layout().EventFields(), []string{"calls", "messages", "novel", "other", topics.Unknown})
	cluster := s.Cluster()
	wantEqual(t, []time.Duration{s.Layout().Retention, cluster.Timeout}, []time.Duration{0, time.Minute})
	wantEqual(t, cluster.ClientID, "wa,warpstream_az=us-east-1a")
	wantEqual(t, cluster.Login.Extensions(), map[string]string{"logicalCluster": "lkc-1", "pools": "a,b=c"})
	wantEqual(t, mustLoad(t, "TOPIC_FIELDS=ALL").Layout().Topics(), mustLoad(t).Layout().Topics())
}

func TestTheManualsSettingsForEachServiceLoad(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/kafka.md")
	must(t, err)
	identity := issue(t, newCA(t, nextYear), "client", nextYear)
	pem, secret := fixture.NewFile(t, identity.CertificatePEM()+identity.KeyPEM()), fixture.NewFile(t, "secret")
	blocks := strings.Split(string(page), "```sh")[1:]
	if len(blocks) < 8 {
		t.Fatalf("only %d blocks of settings", len(blocks))
	}
	for _, block := range blocks {
		block, _, _ = strings.Cut(strings.ReplaceAll(block, "'", ""), "```") // as a shell would
		block = regexp.MustCompile(`/run/secrets/\S+`).ReplaceAllLiteralString(block, secret)
		entries := lines(regexp.MustCompile(`/etc/kafka/\S+`).ReplaceAllLiteralString(block, pem))
		if _, err := Load(entries, nil); err != nil || len(Warnings(entries)) > 0 {
			t.Errorf("%s%v %q", block, err, Warnings(entries))
		}
	}
}
