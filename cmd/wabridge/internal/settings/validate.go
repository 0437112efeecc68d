package settings

import (
	"crypto/tls"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/wabridge/wabridge/topics"
)

// validation checks what no single setting's type can.
type validation struct {
	*Settings
	// earlier are faults of reading and parsing. Those settings have no value to compare.
	earlier faults
	found   faults
}

// validate adds to the earlier faults, and pairs certificates with their keys.
func (s *Settings) validate(earlier faults) faults {
	v := &validation{Settings: s, earlier: earlier}
	v.providers()
	v.listeners()
	v.kafkaTLS()
	v.kafkaLogin()
	v.kafkaClient()
	v.topicFields()
	v.registry()
	v.limits()
	v.check("TOPIC_PREFIX", CheckTopicPart(s.TopicPrefix))
	v.check("SPOOL_DIR", checkSpoolDir(s.SpoolDir))
	if slices.Contains(s.source.needs, NeedBrokers) && !v.isSet("KAFKA_BROKERS") {
		v.refuse("%s is not set; give one or more brokers, such as kafka-1:9092,kafka-2:9092", "KAFKA_BROKERS")
	}
	return append(earlier, v.found...)
}

// refuse records a fault whose format has a %s for each setting.
func (v *validation) refuse(format string, names ...string) {
	if v.earlier.concern(names...) {
		return
	}
	variables := make([]any, len(names))
	for i, name := range names {
		variables[i] = prefix + name
	}
	v.found = append(v.found, fault{names, fmt.Sprintf(format, variables...)})
}

func (v *validation) check(name string, err error) {
	if err != nil && !v.earlier.concern(name) {
		v.found.add(name, name, err)
	}
}

func (v *validation) isSet(name string) bool {
	return !v.IsDefault(name) || v.source.defaults[name] != ""
}

func (v *validation) requires(name string, others ...string) {
	for _, other := range others {
		if v.isSet(name) && !v.isSet(other) {
			v.found = append(v.found, fault{[]string{name, other}, fmt.Sprintf("%s%s is set but %s%s is not; set both or neither", prefix, name, prefix, other)})
		}
	}
}

// forbids refuses the first of the settings that is set. The format has a %s for it and one for the other.
func (v *validation) forbids(names []string, format, other string) {
	if i := slices.IndexFunc(names, v.isSet); i >= 0 {
		v.refuse(format, names[i], other)
	}
}

func (v *validation) listeners() {
	v.check("LISTEN", checkListenAddress(v.Listen))
	v.check("ADMIN_LISTEN", checkListenAddress(v.AdminListen))
	if listenersCollide(v.Listen, v.AdminListen) {
		v.refuse("%s and %s are the same port; give each its own", "LISTEN", "ADMIN_LISTEN")
	}
	v.listenerPair = v.pair("TLS_CERT_FILE", "TLS_KEY_FILE", v.TLSCert, v.TLSKey)
	if v.isSet("META_CLIENT_CA_FILE") && !v.isSet("TLS_CERT_FILE") {
		v.refuse("%s needs TLS to end at the bridge; set %s and its key, or check Meta's certificate at your proxy", "META_CLIENT_CA_FILE", "TLS_CERT_FILE")
	}
	if v.isSet("META_CLIENT_NAME") && !v.isSet("META_CLIENT_CA_FILE") {
		v.refuse("%s is checked only in mutual TLS; set %s too, or remove it", "META_CLIENT_NAME", "META_CLIENT_CA_FILE")
	}
}

func (v *validation) pair(chainName, keyName string, chain certificates, key privateKey) *tls.Certificate {
	v.requires(chainName, keyName)
	v.requires(keyName, chainName)
	if len(chain) == 0 || len(key) == 0 {
		return nil
	}
	pair, err := chain.pair(key)
	if err != nil {
		cause := strings.ReplaceAll(err.Error(), "%", "%%")
		v.refuse("%s and %s are not a pair ("+cause+"); give the key of the file's first certificate", chainName, keyName)
	}
	return pair
}

func (v *validation) kafkaTLS() {
	v.kafkaPair = v.pair("KAFKA_TLS_CERT_FILE", "KAFKA_TLS_KEY_FILE", v.KafkaCert, v.KafkaKey)
	details := []string{"KAFKA_TLS_CA_FILE", "KAFKA_TLS_CERT_FILE", "KAFKA_TLS_KEY_FILE", "KAFKA_TLS_SERVER_NAME"}
	if i := slices.IndexFunc(details, v.isSet); i >= 0 {
		if v.isSet("KAFKA_TLS") && !v.KafkaTLS {
			v.refuse("%s is false but %s is set; remove one of the two", "KAFKA_TLS", details[i])
		}
		v.KafkaTLS = true
	}
}

const longestKafkaTimeout = 10 * time.Minute

var clientID = regexp.MustCompile(`^[ -~]{1,255}$`)

func (v *validation) kafkaClient() {
	if !clientID.MatchString(v.KafkaClientID) {
		v.refuse("%s is not a client ID; use up to 255 printable ASCII characters", "KAFKA_CLIENT_ID")
	}
	if v.KafkaTimeout > longestKafkaTimeout {
		v.refuse("%s is too much; set at most 10m", "KAFKA_TIMEOUT")
	}
	if v.KafkaTokenURL.IsExposed() {
		v.refuse("%s would send the secret unencrypted; use https, or plain http only on loopback", "KAFKA_OAUTH_TOKEN_URL")
	}
}

// topicFields leaves none for "all". It refuses a name that it does not know, since a slip would send a field elsewhere in silence.
func (v *validation) topicFields() {
	if len(v.TopicFields) == 1 && strings.EqualFold(v.TopicFields[0], "all") {
		v.TopicFields = nil
	}
	known := topics.Layout{ExtraFields: v.ExtraFields}.EventFields()
	known = known[:len(known)-1] // less the unknown topic
	for _, name := range v.TopicFields {
		if !slices.Contains(known, name) && !v.earlier.concern("EXTRA_FIELDS") {
			plain := strings.ToLower(strings.TrimPrefix(name, v.TopicPrefix+"."))
			v.check("TOPIC_FIELDS", fmt.Errorf("%q is not a field; the nearest is %s. Write all alone for every topic, or messages for the fewest; a new field belongs in %sEXTRA_FIELDS", name, nearest(plain, known), prefix))
		}
	}
}

func (v *validation) registry() {
	const address, username, password = "SCHEMA_REGISTRY_URL", "SCHEMA_REGISTRY_USERNAME", "SCHEMA_REGISTRY_PASSWORD"
	v.requires(username, password)
	v.requires(password, username)
	if !v.isSet(address) {
		v.forbids([]string{username, password}, "%s is set but %s is not; set it, or remove the login", address)
	}
	if u := v.RegistryURL.URL; u != nil && (u.RawQuery != "" || u.Fragment != "") {
		v.refuse("%s has a query or a fragment; give the registry's base URL alone", address)
	}
	if strings.Contains(v.RegistryUsername, ":") {
		v.refuse("%s holds a colon, which Basic authentication cannot carry; give what follows it as %s", username, password)
	}
}

func (v *validation) limits() {
	if v.SpoolDir != "" && v.SpoolAfter >= v.AckTimeout {
		v.refuse("%s ("+v.SpoolAfter.String()+") must be less than %s ("+v.AckTimeout.String()+"), or no time is left to spool; lower the first or raise the second", "SPOOL_AFTER", "ACK_TIMEOUT")
	}
	if v.KafkaLinger >= v.AckTimeout {
		v.refuse("%s ("+v.KafkaLinger.String()+") must be less than %s ("+v.AckTimeout.String()+"), or no write ends in time; lower the first or raise the second", "KAFKA_LINGER", "ACK_TIMEOUT")
	}
	if least := 2*v.MaxBodyBytes + 16<<10; v.MaxInflightBytes < least {
		v.refuse("%s leaves no room for a body of %s; set it to at least "+least.String(), "MAX_INFLIGHT_BYTES", "MAX_BODY_BYTES")
	}
}
