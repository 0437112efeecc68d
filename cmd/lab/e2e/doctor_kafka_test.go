package e2e

import (
	"net/netip"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

func TestDoctorGivesUpOnASilentBroker(t *testing.T) {
	t.Parallel()
	k, proxy := newProxiedBroker(t)
	proxy.Silence()
	newBridge(t, newFakeBroker(t), nil).wantDiagnosis(t, rig.Settings{"KAFKA_BROKERS": k.addresses[0]}, "FAIL kafka: "+k.addresses[0]+" firewall", "warn spool")
}

func TestDoctorNamesAnAdvertisedAddressThatIsWrong(t *testing.T) {
	t.Parallel()
	k, wrong := newFakeBroker(t), rig.FreeAddress()
	k.fake.ControlKey(int16(kmsg.Metadata), func(request kmsg.Request) (kmsg.Response, error, bool) {
		k.fake.KeepControl()
		response := request.ResponseKind().(*kmsg.MetadataResponse)
		response.Brokers = []kmsg.MetadataResponseBroker{{Host: "127.0.0.1", Port: int32(netip.MustParseAddrPort(wrong).Port())}}
		return response, nil, true
	})
	got := newBridge(t, newFakeBroker(t), nil).wantDiagnosis(t, rig.Settings{"KAFKA_BROKERS": k.addresses[0]}, "ok kafka", "FAIL brokers: advertised.listeners "+wrong)
	wantNoMention(t, got.stdout, "allowed on every topic")
}

func TestDoctorWarnsOfOneSeedThatIsDown(t *testing.T) {
	t.Parallel()
	k, down := newFakeBroker(t), rig.FreeAddress()
	newBridge(t, k, nil).wantDiagnosis(t, rig.Settings{"KAFKA_BROKERS": down + "," + k.addresses[0]}, "warn kafka: "+down, "ok topics")
}

func TestDoctorOnTopics(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newBroker(t), nil)
	b.kafka.createTopic(t, b.topic("messages"), 1, "cleanup.policy=compact")
	b.wantDiagnosis(t, rig.Settings{"TOPIC_CREATE": "false"}, "FAIL topics: missing 'wabridge topics create'", "FAIL topics: compacted "+b.topic("messages"))
	b.wantDiagnosis(t, rig.Settings{"TOPIC_REPLICAS": "99"}, "FAIL topics: lower WABRIDGE_TOPIC_REPLICAS")
}

func TestDoctorOnReplication(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ replicas, minInSync, want string }{
		{"3", "2", "ok replication: at least 2"},
		{"1", "1", "warn replication: one replica,"},
		{"3", "1", "warn replication: one copy"},
		{"2", "2", "warn replication: restart"},
	} {
		cluster, err := kfake.NewCluster(kfake.NumBrokers(3), kfake.BrokerConfigs(map[string]string{"min.insync.replicas": c.minInSync}))
		must(t, err)
		t.Cleanup(cluster.Close)
		b := newBridge(t, &broker{addresses: cluster.ListenAddrs()}, rig.Settings{"TOPIC_REPLICAS": c.replicas})
		b.mustRun(t, "topics", "create")
		b.wantDiagnosis(t, nil, c.want, "ok brokers: 3")
	}
}

func TestDoctorOnAClusterWithoutIdempotentWrites(t *testing.T) {
	t.Parallel()
	b := newBridge(t, newFakeBroker(t), nil)
	b.mustRun(t, "topics", "create")
	b.kafka.fake.ControlKey(int16(kmsg.InitProducerID), func(request kmsg.Request) (kmsg.Response, error, bool) {
		b.kafka.fake.KeepControl()
		response := request.ResponseKind().(*kmsg.InitProducerIDResponse)
		response.ErrorCode = kerr.UnsupportedForMessageFormat.Code
		return response, nil, true
	})
	b.wantDiagnosis(t, nil, "FAIL write: WABRIDGE_KAFKA_IDEMPOTENT=false")
	b.wantDiagnosis(t, rig.Settings{"KAFKA_IDEMPOTENT": "false"}, "ok write")
}

func TestDoctorOnAUserWhoMayOnlyRead(t *testing.T) {
	t.Parallel()
	mayRead := kfake.ACL{Resource: kmsg.ACLResourceTypeTopic, Name: "*", Pattern: kmsg.ACLResourcePatternTypeLiteral, Operation: kmsg.ACLOperationRead, Allow: true}
	k := newFakeBroker(t, kfake.EnableSASL(), kfake.EnableACLs(), kfake.User("PLAIN", kafkaUser, kafkaPassword, mayRead), kfake.SeedTopics(1, "wa.messages"))
	newBridge(t, newFakeBroker(t), nil).wantDiagnosis(t, rig.Settings{
		"KAFKA_BROKERS": k.addresses[0], "TOPIC_PREFIX": "wa",
		"KAFKA_SASL_MECHANISM": "PLAIN", "KAFKA_SASL_USERNAME": kafkaUser, "KAFKA_SASL_PASSWORD": kafkaPassword,
	}, "warn settings: unencrypted", "ok kafka: logged in", "FAIL topics: cannot be created", `FAIL write: not allowed Write "wa."`)
}

func TestDoctorOnTLSAndLogins(t *testing.T) {
	t.Parallel()
	newSecuredFake(t, true).testDoctorOnLogins(t)
}

func (k securedKafka) testDoctorOnLogins(t *testing.T) {
	t.Helper()
	settings, passwordFile := k.asLogin(t, "SCRAM-SHA-512", "wrong")
	b := newBridge(t, k.broker, settings)
	b.wantDiagnosis(t, nil, "FAIL kafka: login WABRIDGE_KAFKA_SASL_")
	fixture.ReplaceFile(t, passwordFile, kafkaPassword)
	b.wantDiagnosis(t, nil, "ok kafka: TLS SCRAM-SHA-512", "ok certificate: KAFKA_TLS_CA_FILE", "ok certificate: KAFKA_TLS_CERT_FILE")
	b.wantDiagnosis(t, rig.Settings{"KAFKA_TLS_CA_FILE": fixture.NewFile(t, fixture.NewAuthority(t, "another").CertificatePEM())}, "FAIL kafka: WABRIDGE_KAFKA_TLS_CA_FILE")
	b.wantDiagnosis(t, rig.Settings{"KAFKA_TLS_SERVER_NAME": "another.test"}, "FAIL kafka: WABRIDGE_KAFKA_TLS_SERVER_NAME")
	withoutTLS := rig.Settings{"KAFKA_TLS_CERT_FILE": "", "KAFKA_TLS_KEY_FILE": ""}
	b.wantDiagnosis(t, withoutTLS, "FAIL kafka: WABRIDGE_KAFKA_TLS")
	withoutTLS["KAFKA_TLS"], withoutTLS["KAFKA_TLS_CA_FILE"] = "", ""
	b.wantDiagnosis(t, withoutTLS, "FAIL kafka: WABRIDGE_KAFKA_TLS match")
}

func TestDoctorOnApacheKafka(t *testing.T) {
	t.Parallel()
	k := newSecuredApacheKafka(t)
	k.allow(t, kafkaUser, onTopics("e2e-", kadm.OpAll))
	k.testDoctorOnLogins(t)

	b := newBridge(t, k.broker, nil)
	userWhoMay := func(operations ...kadm.ACLOperation) rig.Settings {
		return k.newUser(t, onTopics(b.topic(""), operations...))
	}
	b.wantDiagnosis(t, k.newUser(t), "FAIL topics: hidden", "FAIL write")
	b.wantDiagnosis(t, userWhoMay(kadm.OpWrite), "FAIL topics: cannot be created", "ok write")
	b.wantDiagnosis(t, userWhoMay(kadm.OpWrite, kadm.OpCreate, kadm.OpDescribeConfigs), "ok topics: 0 of", "ok write", "warn replication: one replica,")
	b.wantDiagnosis(t, userWhoMay(kadm.OpCreate, kadm.OpDescribe), "ok topics: 0 of", "FAIL write: not allowed")
	wantEqual(t, "topics", len(k.topics(t, b.topic(""))), 0)

	b.mustRun(t, "topics", "create")
	b.wantDiagnosis(t, userWhoMay(kadm.OpRead), "ok topics: all", "FAIL write: not allowed "+b.topic(""))
	b.wantDiagnosis(t, userWhoMay(kadm.OpWrite), "ok topics: all", "ok write")
	b.wantNothingWritten(t)
}
