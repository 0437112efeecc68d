package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/secret"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/topics"
)

// settingsAdvice names what serve accepts but is seldom meant.
func settingsAdvice(s *settings.Settings) []topics.Finding {
	var on []string
	for _, provider := range s.Access().Credentials.Providers() {
		on = append(on, string(provider))
	}
	findings := []topics.Finding{{Check: "settings", Text: "valid; providers: " + strings.Join(on, ", ")}}
	if doubts := s.Doubts(); len(doubts) > 0 {
		findings = secretAdvice(doubts)
	}
	warnIf := func(applies bool, text, fix string) {
		if applies {
			findings = append(findings, topics.Finding{Check: "settings", Text: text, Fix: fix})
		}
	}
	metaIsOn := len(s.MetaAppSecrets) > 0
	warnIf(metaIsOn && len(s.MetaVerifyTokens) == 0,
		"Meta's handshake will be refused", "set WABRIDGE_META_VERIFY_TOKEN to the token in Meta's dashboard")
	warnIf(!metaIsOn && len(s.MetaVerifyTokens)+len(s.MetaNetworks)+len(s.MetaClientCA) > 0,
		"Meta is off, so its other settings do nothing", "set WABRIDGE_META_APP_SECRET, or remove them")
	warnIf(s.KafkaSASLMechanism != "" && !strings.HasPrefix(s.KafkaSASLMechanism, "SCRAM") && !s.KafkaTLS,
		"Kafka's password or token crosses the network unencrypted", "set WABRIDGE_KAFKA_TLS=true")
	warnIf(s.RegistryPassword != "" && s.RegistryURL.IsExposed(),
		"the registry's password crosses the network unencrypted", "use https in WABRIDGE_SCHEMA_REGISTRY_URL")
	warnIf(s.MaxBodyBytes < 3<<20 && metaIsOn,
		"Meta sends bodies of up to 3 MB, and those over "+s.MaxBodyBytes.String()+" will be refused", "raise WABRIDGE_MAX_BODY_BYTES")
	warnIf(s.SpoolDir != "" && s.SpoolMaxBytes < s.MaxBodyBytes,
		"the spool is smaller than one large body", "raise WABRIDGE_SPOOL_MAX_BYTES")
	text, fix := memoryWarning(s.MemoryNeeded(), containerLimit())
	warnIf(text != "", text, fix)
	return findings
}

func secretAdvice(doubts []secret.Doubt) (findings []topics.Finding) {
	for _, doubt := range doubts {
		fix := "unless that is meant, save the secret alone"
		if doubt.IsMissing {
			fix = "put the secret itself there, or remove it"
		}
		findings = append(findings, topics.Finding{Check: "settings", Text: doubt.Text, Fix: fix, Failed: doubt.IsMissing})
	}
	return findings
}

const renewWithin = 14 * 24 * time.Hour

// certificateVariables are keyed as [settings.Settings.Expiries] is.
var certificateVariables = map[string]string{
	"listener":       "WABRIDGE_TLS_CERT_FILE",
	"meta_client_ca": "WABRIDGE_META_CLIENT_CA_FILE",
	"kafka_client":   "WABRIDGE_KAFKA_TLS_CERT_FILE",
	"kafka_ca":       "WABRIDGE_KAFKA_TLS_CA_FILE",
}

func examineCertificates(expiries map[string]time.Time, now time.Time) (findings []topics.Finding) {
	if len(expiries) == 0 {
		return []topics.Finding{{Check: "certificate", Text: "none is set, so HTTPS must end at a proxy"}}
	}
	for _, name := range slices.Sorted(maps.Keys(expiries)) {
		end := expiries[name]
		finding, state := topics.Finding{Check: "certificate"}, "is valid until"
		if end.Sub(now) < renewWithin {
			finding.Fix, state = "renew it; a running bridge reads the new file by itself", "expires soon, at"
		}
		if end.Before(now) {
			finding.Failed, state = true, "expired at"
		}
		finding.Text = fmt.Sprintf("%s %s %s", certificateVariables[name], state, end.UTC().Format(time.RFC3339))
		findings = append(findings, finding)
	}
	return findings
}
