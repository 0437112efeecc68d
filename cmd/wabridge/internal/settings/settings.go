// Package settings reads and checks the WABRIDGE_* environment variables and the files that they name.
package settings

import (
	"crypto/tls"
	"time"

	"go.uber.org/zap/zapcore"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/secret"
)

//go:generate go test -run Generated -update

// Settings are the settings at one moment: a changed file gives new ones.
//
// Each is declared once, here or in [bridge.Credentials], and docs/settings.md and the chart's settings.json are generated from the tags.
// Beside those of package env:
//   - kind: "secret" and "list" may come from <NAME>_FILE; "pem" names a file whose content the field takes;
//     "guard" is a check that is off when the setting is not there
//   - min, choices: what is allowed
//   - section: starts a table of the docs
type Settings struct {
	bridge.Credentials `section:"Providers"`
	NumberTable        numberTable `env:"NUMBERS" kind:"list" help:"The IDs of your business phones, for bodies that lack them, so that a number has one key through every provider."`

	Listen         string       `section:"Listeners" env:"LISTEN" envDefault:":8080" help:"Where webhooks arrive."`
	BasePath       pathPrefix   `env:"BASE_PATH" help:"A prefix, such as /wa, under which every route of that listener answers too, for a proxy that does not strip it."`
	AdminListen    string       `env:"ADMIN_LISTEN" envDefault:":8081" help:"Where /healthz, /readyz and /metrics are served. Keep it private."`
	TLSCert        certificates `env:"TLS_CERT_FILE" kind:"pem guard" help:"Turns TLS on for webhooks: the certificate, then its intermediates."`
	TLSKey         privateKey   `env:"TLS_KEY_FILE" kind:"secret pem" help:"That certificate's key, not encrypted."`
	MetaClientCA   certificates `env:"META_CLIENT_CA_FILE" kind:"pem guard" help:"Turns mutual TLS on for Meta's routes: the CAs that a client certificate must chain to."`
	MetaClientName string       `env:"META_CLIENT_NAME" envDefault:"client.webhooks.fbclientcerts.com" help:"The name that this client certificate must carry."`
	MetaNetworks   networks     `env:"META_ALLOW_CIDRS" kind:"list guard" help:"The only networks or addresses that may use Meta's routes. The file may be Meta's geofeed CSV."`
	TrustedProxies networks     `env:"TRUSTED_PROXIES" kind:"list" help:"The networks or addresses whose X-Forwarded-For counts."`

	KafkaBrokers         brokers        `section:"Kafka" env:"KAFKA_BROKERS" kind:"list" help:"Brokers to start from, as host:port. Required by serve, doctor and spool drain."`
	KafkaTLS             bool           `env:"KAFKA_TLS" envDefault:"false" help:"Connect with TLS. Any of the next four settings turns it on too."`
	KafkaCA              certificates   `env:"KAFKA_TLS_CA_FILE" kind:"pem guard" help:"The CAs to trust in place of the system's."`
	KafkaCert            certificates   `env:"KAFKA_TLS_CERT_FILE" kind:"pem" help:"A client certificate, then its intermediates."`
	KafkaKey             privateKey     `env:"KAFKA_TLS_KEY_FILE" kind:"secret pem" help:"That certificate's key, not encrypted."`
	KafkaServerName      string         `env:"KAFKA_TLS_SERVER_NAME" help:"The name to expect in the brokers' certificates, if not the host that is dialled."`
	KafkaSASLMechanism   string         `env:"KAFKA_SASL_MECHANISM" choices:"PLAIN SCRAM-SHA-256 SCRAM-SHA-512 OAUTHBEARER AWS_MSK_IAM" help:"Turns the SASL login on."`
	KafkaSASLUsername    string         `env:"KAFKA_SASL_USERNAME" kind:"secret" help:"For PLAIN and SCRAM."`
	KafkaSASLPassword    string         `env:"KAFKA_SASL_PASSWORD" kind:"secret" help:"For PLAIN and SCRAM."`
	KafkaSASLToken       string         `env:"KAFKA_SASL_TOKEN" kind:"secret" help:"For OAUTHBEARER with no token endpoint. Use the file, and have something renew it."`
	KafkaTokenURL        serviceURL     `env:"KAFKA_OAUTH_TOKEN_URL" help:"For OAUTHBEARER: where to get tokens by client credentials. HTTPS, or plain HTTP on loopback."`
	KafkaOAuthClientID   string         `env:"KAFKA_OAUTH_CLIENT_ID" kind:"secret" help:"What the token endpoint knows the bridge by."`
	KafkaOAuthSecret     string         `env:"KAFKA_OAUTH_CLIENT_SECRET" kind:"secret" help:"That client's secret."`
	KafkaOAuthScope      string         `env:"KAFKA_OAUTH_SCOPE" help:"The scopes to ask for, with spaces between them."`
	KafkaOAuthAudience   string         `env:"KAFKA_OAUTH_AUDIENCE" help:"The audience to ask for."`
	KafkaExtensions      saslExtensions `env:"KAFKA_OAUTH_EXTENSIONS" kind:"list" help:"What goes to the brokers with the token, each as name=value."`
	KafkaClientID        string         `env:"KAFKA_CLIENT_ID" envDefault:"wabridge" help:"The client ID that brokers see, and may set quotas or route by."`
	KafkaTimeout         time.Duration  `env:"KAFKA_TIMEOUT" envDefault:"3s" min:"100ms" help:"How long connecting, logging in and answering may take, and how long a token may. A write gets 2 seconds more. A longer one is slower to notice a silent broker. At most 10m."`
	KafkaIdempotent      bool           `env:"KAFKA_IDEMPOTENT" envDefault:"true" help:"Turn it off only for a service that lacks idempotent writes: a retry may then write a record twice."`
	KafkaCompression     string         `env:"KAFKA_COMPRESSION" envDefault:"none" choices:"gzip lz4 none snappy zstd" help:"How batches are compressed. Every stock client reads none and gzip; kafkajs needs a plug-in for the others."`
	KafkaLinger          time.Duration  `env:"KAFKA_LINGER" envDefault:"2ms" help:"How long records wait for others to share their batch. A request that is alone does not wait."`
	KafkaMaxRequestBytes Bytes          `env:"KAFKA_MAX_REQUEST_BYTES" min:"16KiB" help:"The largest request to send, for brokers that hang up on larger ones. An event that does not fit one becomes a dead letter. Unset, it is Event Hubs' 1046528, or more for a topic whose max.message.bytes is above Kafka's default."`

	TopicPrefix       string        `section:"Topics" env:"TOPIC_PREFIX" envDefault:"whatsapp" help:"Starts every topic's name, before a dot and the field."`
	TopicFields       fieldNames    `env:"TOPIC_FIELDS" envDefault:"all" kind:"list" help:"The fields that get a topic of their own, beside messages. Events of the others go to the unknown topic."`
	ExtraFields       fieldNames    `env:"EXTRA_FIELDS" kind:"list" help:"New webhook fields that get a topic of their own instead of going to the unknown topic."`
	TopicCreate       bool          `env:"TOPIC_CREATE" envDefault:"true" help:"Create missing topics. Existing ones are never altered."`
	TopicPartitions   int32         `env:"TOPIC_PARTITIONS" envDefault:"6" min:"1" help:"Partitions of a new topic. Account and template fields always get one."`
	TopicReplicas     int16         `env:"TOPIC_REPLICAS" min:"1" help:"Replicas of a new topic, if not the cluster's default."`
	TopicRetention    retentionTime `env:"TOPIC_RETENTION" envDefault:"720h" help:"How long a new topic keeps records: a duration, forever, or cluster to leave it to the cluster."`
	TopicAllowCompact bool          `env:"TOPIC_ALLOW_COMPACT" envDefault:"false" help:"Write to compacted topics too, although Kafka then keeps only the last event of each number."`
	ArchiveRaw        bool          `env:"ARCHIVE_RAW" envDefault:"false" help:"Also write every authenticated body, byte for byte, to the raw topic."`

	RegistryURL      serviceURL `section:"Schema Registry" env:"SCHEMA_REGISTRY_URL" help:"Turns the registry on: each topic's JSON Schema is registered there, and its ID goes into a header."`
	RegistryUsername string     `env:"SCHEMA_REGISTRY_USERNAME" kind:"secret" help:"For Basic authentication."`
	RegistryPassword string     `env:"SCHEMA_REGISTRY_PASSWORD" kind:"secret" help:"For Basic authentication."`

	AckTimeout    time.Duration `section:"Durability" env:"ACK_TIMEOUT" envDefault:"5s" min:"1ms" help:"How long a request may take to become durable before the answer is 503."`
	SpoolDir      string        `env:"SPOOL_DIR" help:"Turns the spool on: a folder, on a disk that outlives the container, for what Kafka cannot take now."`
	SpoolAfter    time.Duration `env:"SPOOL_AFTER" envDefault:"500ms" help:"How long a request waits for Kafka before it is spooled. Less than ACK_TIMEOUT."`
	SpoolMaxBytes Bytes         `env:"SPOOL_MAX_BYTES" envDefault:"1GiB" min:"1KiB" help:"How much the spool holds before the answer is 503."`
	DedupeWindow  time.Duration `env:"DEDUPE_WINDOW" envDefault:"0s" help:"Drop an event whose id this process wrote within that time. 0s is off."`
	DedupeMaxIDs  int           `env:"DEDUPE_MAX_IDS" envDefault:"1000000" min:"1" help:"How many ids are remembered for that."`

	MaxBodyBytes      Bytes         `section:"Limits" env:"MAX_BODY_BYTES" envDefault:"4MiB" min:"1KiB" help:"A larger body gets 413. Meta sends up to 3 MB."`
	MaxInflightBytes  Bytes         `env:"MAX_INFLIGHT_BYTES" envDefault:"64MiB" help:"Memory for requests being written. Bodies being read may take half as much again, and so may records on their way to Kafka. At least twice MAX_BODY_BYTES plus 16KiB."`
	MaxHeaderBytes    Bytes         `env:"MAX_HEADER_BYTES" envDefault:"16KiB" min:"1KiB" help:"The size of a request's line and headers. There may also be no more than 200 header lines."`
	MaxConnections    int           `env:"MAX_CONNECTIONS" envDefault:"4096" min:"1" help:"Open connections, which share 20KiB of memory for each. When either runs out, an old one is closed."`
	ReadHeaderTimeout time.Duration `env:"READ_HEADER_TIMEOUT" envDefault:"5s" min:"1ms" help:"How long a sender may take over its headers."`
	ReadTimeout       time.Duration `env:"READ_TIMEOUT" envDefault:"20s" min:"1ms" help:"How long a sender may take over its whole request."`

	LogLevel      zapcore.Level `section:"Process" env:"LOG_LEVEL" envDefault:"info" choices:"debug info warn error" help:"The least level that is logged."`
	LogFormat     string        `env:"LOG_FORMAT" envDefault:"json" choices:"json console" help:"The form of a log line."`
	ShutdownDelay time.Duration `env:"SHUTDOWN_DELAY" envDefault:"3s" help:"How long requests are still taken after SIGTERM, while load balancers learn that the bridge is not ready."`
	ShutdownDrain time.Duration `env:"SHUTDOWN_DRAIN" envDefault:"15s" help:"How long shutdown then waits for the spool to empty."`
	Pprof         bool          `env:"PPROF" envDefault:"false" help:"Serve Go's profiles at /debug/pprof/ on the admin listener."`

	listenerPair, kafkaPair *tls.Certificate
	source                  *source
	isGiven                 map[string]bool
	doubts                  []secret.Doubt
}

// IsDefault reports whether the setting, named without WABRIDGE_, got no value from its variable or its file.
func (s *Settings) IsDefault(name string) bool { return !s.isGiven[name] }
