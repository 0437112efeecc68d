package e2e

import (
	"crypto/rand"
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
	"github.com/wabridge/wabridge/schemas"
)

func onTopics(prefix string, operations ...kadm.ACLOperation) *kadm.ACLBuilder {
	return kadm.NewACLs().Topics(prefix).ResourcePatternType(kadm.ACLPatternPrefixed).Operations(operations...)
}

func (k securedKafka) allow(t *testing.T, principal string, acls ...*kadm.ACLBuilder) {
	t.Helper()
	for _, acl := range acls {
		k.createACL(t, acl.Allow("User:"+principal).AllowHosts("*"))
	}
}

// createACL returns once the broker enforces it.
func (k securedKafka) createACL(t *testing.T, acl *kadm.ACLBuilder) {
	t.Helper()
	admin := k.admin(t)
	created, err := admin.CreateACLs(patient(t), acl)
	must(t, err)
	eventually(t, func() error {
		described, err := admin.DescribeACLs(patient(t), acl)
		must(t, err)
		known := 0
		for _, filter := range described {
			known += len(filter.Described)
		}
		if known < len(created) {
			return errors.New("the broker does not know the ACL yet")
		}
		return nil
	})
}

// newUser gives the settings of a new user, who has these ACLs and no others.
func (k securedKafka) newUser(t *testing.T, acls ...*kadm.ACLBuilder) rig.Settings {
	t.Helper()
	name := strings.ToLower(rand.Text())
	k.allow(t, "CN="+name, acls...)
	return k.asCertificate(t, name)
}

// testLeastACLs runs each command with the ACLs that docs/security.md lists for it, and then with one too few.
func (k securedKafka) testLeastACLs(t *testing.T) {
	t.Helper()
	b := newBridge(t, k.broker, rig.Settings{"ARCHIVE_RAW": "true", "TOPIC_CREATE": "false"})
	prefix, copies, group := b.topic(""), b.Settings["TOPIC_PREFIX"]+"-copies", b.Settings["TOPIC_PREFIX"]+"-group"
	k.createTopic(t, copies, 1)
	needs := func(call string, acls ...func() *kadm.ACLBuilder) {
		t.Run(strings.ReplaceAll(call, b.Settings["TOPIC_PREFIX"], "PREFIX"), func(t *testing.T) {
			for without := range len(acls) + 1 {
				var held []*kadm.ACLBuilder
				for i, acl := range acls {
					if i != without {
						held = append(held, acl())
					}
				}
				got := runCommand(t, b.settingsWith(k.newUser(t, held...)), strings.Fields(call)...)
				if complete := without == len(acls); (got.status == 0) != complete {
					t.Errorf("with %d of %d ACLs, leaving out number %d: %s", len(held), len(acls), without+1, got)
				}
			}
		})
	}
	topics := func(prefix string, operation kadm.ACLOperation) func() *kadm.ACLBuilder {
		return func() *kadm.ACLBuilder { return onTopics(prefix, operation) }
	}

	needs("topics create", topics(prefix, kadm.OpCreate), topics(prefix, kadm.OpDescribe))
	needs("topics list", topics(prefix, kadm.OpDescribe))
	needs("doctor", topics(prefix, kadm.OpWrite))

	t.Run("serve", func(t *testing.T) {
		writer := newBridge(t, k.broker, b.settingsWith(k.newUser(t, onTopics(prefix, kadm.OpWrite))))
		writer.start(t)
		writer.deliver(t, schemas.ProviderMeta, textsBody("wamid.least"))
		writer.deliver(t, schemas.ProviderMeta, []byte("not JSON"))
		writer.wantMessages(t, "wamid.least")
	})

	needs("tail --from-beginning --exit-at-end", topics(prefix, kadm.OpRead))
	needs("find wamid.least", topics(prefix, kadm.OpRead))
	needs("replay messages --to "+copies, topics(b.topic("messages"), kadm.OpRead), topics(copies, kadm.OpWrite))
	wantEqual(t, "copies", len(k.read(t, copies)), 1)
	needs("reprocess raw", topics(b.topic("raw"), kadm.OpRead), topics(prefix, kadm.OpWrite))
	b.wantMessages(t, "wamid.least", "wamid.least")
	needs("rewind "+group+" messages --since 1h", topics(b.topic("messages"), kadm.OpRead), func() *kadm.ACLBuilder {
		return kadm.NewACLs().Groups(group).ResourcePatternType(kadm.ACLPatternLiteral).Operations(kadm.OpRead)
	})
}

func (k securedKafka) testDeniedTopic(t *testing.T) {
	t.Helper()
	b := newBridge(t, k.broker, k.asCertificate(t, kafkaUser))
	denial := onTopics(b.topic("account_alerts"), kadm.OpWrite).Deny("User:CN=" + kafkaUser).DenyHosts("*")
	k.createACL(t, denial)
	b.start(t)
	alert := sampleBody(t, schemas.ProviderMeta, "account_alerts")
	wantRefused(t, b.post(t, schemas.ProviderMeta, alert), http.StatusServiceUnavailable, "not_durable")
	b.awaitLog(t, b.topic("account_alerts"), "TOPIC_AUTHORIZATION_FAILED")
	b.wantNothingWritten(t)
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.allowed"))
	b.wantMessages(t, "wamid.allowed")

	_, err := k.admin(t).DeleteACLs(patient(t), denial)
	must(t, err)
	b.deliverAtLast(t, alert)
	wantEqual(t, "alerts", len(b.records(t, "account_alerts")), 1)
}

func (k securedKafka) testDeniedCreation(t *testing.T) {
	t.Helper()
	b := newBridge(t, k.broker, nil)
	asSuperUser := b.Settings
	b.Settings = b.settingsWith(k.newUser(t, onTopics(b.topic(""), kadm.OpWrite)))
	b.launch(t)
	b.awaitUnready(t, b.topic("messages"), b.topic("dead_letter"), "AUTHORIZATION_FAILED")
	wantStatus(t, runCommand(t, asSuperUser, "topics", "create"), 0)
	must(t, b.WaitReady(t.Context()))
	b.deliver(t, schemas.ProviderMeta, textsBody("wamid.created-by-another"))
	b.wantMessages(t, "wamid.created-by-another")
}
