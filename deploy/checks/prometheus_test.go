package checks

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// productionPod has a spool, resellers, de-duplication, and a Kafka with TLS and a login. The second result is its callback URL.
func productionPod(t *testing.T) (*pod, string) {
	t.Helper()
	m := render(t, "hooks", productionValues)
	p := newPod(t, workloadOf(t, m).template)
	return p, callbackURL(t, m, p)
}

func TestPrometheusFillsTheDashboardAndSeesKafkaStop(t *testing.T) {
	t.Parallel()
	p, callback := productionPod(t)
	p.env["WABRIDGE_SCHEMA_REGISTRY_URL"] = startRegistry(t)
	delete(p.env, "WABRIDGE_NUMBERS_FILE") // so that a reseller's number is unmapped
	prometheus := startPrometheus(t, p)
	p.run(t)
	prometheus.awaitData(t, "wabridge_kafka_up == 1")

	d := loadDashboard(t)
	chosen := chooseVariables(t, prometheus, d)
	// A rate needs a rise between two scrapes, so the traffic goes on.
	p.await(t, func() error {
		sendOfEveryKind(t, p, callback)
		return panelFaults(t, prometheus, d, chosen)
	})
	awaitCritical(t, prometheus)

	p.kafkaDown.Store(true)
	p.deliver(t, callback)
	awaitCritical(t, prometheus, "WabridgeKafkaUnreachable")
}

func TestPrometheusSeesAWrongKafkaPasswordBehindASpool(t *testing.T) {
	t.Parallel()
	p, callback := productionPod(t)
	delete(p.env, "WABRIDGE_KAFKA_SASL_PASSWORD_FILE")
	p.env["WABRIDGE_KAFKA_SASL_PASSWORD"] = "not-" + kafkaPassword
	prometheus := startPrometheus(t, p)
	p.start(t)
	p.await(t, func() error { return p.probe(t, p.spec.ReadinessProbe) })
	p.deliver(t, callback)

	prometheus.awaitData(t, `sum(wabridge_kafka_errors_total) > 1`)
	awaitCritical(t, prometheus, "WabridgeKafkaUnreachable")
}

func TestPrometheusSeesTopicsThatCannotBeCreatedAcrossARestart(t *testing.T) {
	t.Parallel()
	p, callback := productionPod(t)
	p.env["WABRIDGE_TOPIC_REPLICAS"] = "9" // more than there are brokers
	prometheus := startPrometheus(t, p)
	p.run(t)
	p.deliver(t, callback)
	prometheus.awaitData(t, "wabridge_spool_held_topics > 0 and wabridge_kafka_unusable_topics > 0")
	awaitCritical(t, prometheus)

	p.kill(t)
	backdateSpool(t, p.env["WABRIDGE_SPOOL_DIR"], time.Hour)
	p.run(t)
	p.deliver(t, callback)
	// The age must outlast the start, and the first look at Kafka.
	prometheus.awaitData(t, "wabridge_spool_oldest_age_seconds > 3600 and wabridge_kafka_up == 1 and wabridge_spool_appended_total > 0")
	awaitCritical(t, prometheus, "WabridgeSpoolStuck")
}

// backdateSpool stands in for waiting: a spool's file is named for the time at which it was made.
func backdateSpool(t *testing.T, dir string, by time.Duration) {
	t.Helper()
	check(t, filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".seg" {
			return err
		}
		made, err := strconv.ParseInt(strings.TrimSuffix(filepath.Base(path), ".seg"), 10, 64)
		if err != nil {
			return err
		}
		return os.Rename(path, filepath.Join(filepath.Dir(path), fmt.Sprintf("%019d.seg", made-by.Nanoseconds())))
	}))
}

// awaitCritical waits until every rule evaluates, and just these critical alerts are pending or firing.
func awaitCritical(t *testing.T, prometheus prometheusServer, want ...string) {
	t.Helper()
	count := len(alerts(t))
	prometheus.bridge.await(t, func() error {
		rules, err := prometheus.rules(t)
		if err != nil {
			return err
		}
		if len(rules) != count {
			return fmt.Errorf("%d of %d rules are loaded", len(rules), count)
		}
		var active []string
		for _, rule := range rules {
			if rule.Health != "ok" {
				return fmt.Errorf("the health of %s is %s: %s", rule.Name, rule.Health, rule.LastError)
			}
			if rule.Labels.Severity == "critical" && rule.State != "inactive" {
				active = append(active, rule.Name)
			}
		}
		if !slices.Equal(active, want) {
			return fmt.Errorf("the critical alerts are %v, want %v", active, want)
		}
		return nil
	})
}

// sendOfEveryKind causes events, an unmapped number, a dead letter and a refusal.
func sendOfEveryKind(t *testing.T, p *pod, callback string) {
	t.Helper()
	p.exec(t, "send")
	p.exec(t, "send", "--provider", "enablex", "--sample", "text")
	unreadable := filepath.Join(t.TempDir(), "body")
	write(t, unreadable, "not JSON, at "+time.Now().String())
	p.exec(t, "send", "--raw", unreadable)
	_, err := p.do(t, http.MethodPost, callback, "{}", http.Header{})
	wantMention(t, fmt.Sprint(err), "credential_missing")
}

var labelValuesCall = regexp.MustCompile(`^label_values\((.+), (\w+)\)$`)

// chooseVariables does as Grafana does, and picks the one value that each variable must offer.
func chooseVariables(t *testing.T, prometheus prometheusServer, d dashboard) *strings.Replacer {
	t.Helper()
	want := map[string]string{"namespace": scrapedNamespace, "job": scrapedJob}
	var chosen []string
	for _, variable := range d.Templating.List {
		if variable.Type != "query" {
			continue
		}
		call := labelValuesCall.FindStringSubmatch(strings.NewReplacer(chosen...).Replace(variable.Query))
		if call == nil {
			t.Fatalf("the variable %s is not a call of label_values: %s", variable.Name, variable.Query)
		}
		values, err := askPrometheus[[]string](t, prometheus, "label/"+call[2]+"/values", url.Values{"match[]": {call[1]}})
		check(t, err)
		if !slices.Equal(values, []string{want[variable.Name]}) {
			t.Fatalf("the variable %s offers %q, want %q", variable.Name, values, want[variable.Name])
		}
		chosen = append(chosen, "$"+variable.Name, values[0])
	}
	return strings.NewReplacer(chosen...)
}

// panelFaults are the queries that fail, give nothing, or lack a label of their legend.
func panelFaults(t *testing.T, prometheus prometheusServer, d dashboard, chosen *strings.Replacer) error {
	t.Helper()
	var faults []error
	for _, query := range d.queries(t) {
		samples, err := prometheus.samples(t, chosen.Replace(query.expr))
		if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", query.panel, err))
		}
		for _, label := range captures(`\{\{(\w+)\}\}`, query.legend) {
			if slices.ContainsFunc(samples, func(s promSample) bool { return s.Metric[label] == "" }) {
				faults = append(faults, fmt.Errorf("%s: the legend names %s, which the result lacks", query.panel, label))
			}
		}
	}
	return errors.Join(faults...)
}
