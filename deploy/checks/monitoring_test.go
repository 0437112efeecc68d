package checks

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	"sigs.k8s.io/yaml"
)

const (
	alertsFile     = "deploy/chart/monitoring/alerts.yaml"
	alertTestsFile = "deploy/checks/testdata/alerts_test.yaml"
	dashboardFile  = "deploy/chart/monitoring/dashboard.json"
	operatingFile  = "docs/operating.md"
)

func promtool(t *testing.T, stdin string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "promtool", args...)
	cmd.Stdin = strings.NewReader(stdin)
	mustRun(t, cmd)
}

func alertGroups(t *testing.T) []monitoringv1.RuleGroup {
	t.Helper()
	var spec monitoringv1.PrometheusRuleSpec
	check(t, yaml.UnmarshalStrict([]byte(read(t, alertsFile)), &spec))
	return spec.Groups
}

func alerts(t *testing.T) []monitoringv1.Rule {
	t.Helper()
	var rules []monitoringv1.Rule
	for _, group := range alertGroups(t) {
		rules = append(rules, group.Rules...)
	}
	return rules
}

type dashboard struct {
	Templating struct {
		List []struct{ Name, Type, Query string }
	}
	Panels []struct {
		Title, Type string
		Targets     []struct{ Expr, LegendFormat string }
	}
}

func loadDashboard(t *testing.T) dashboard {
	t.Helper()
	var d dashboard
	check(t, json.Unmarshal([]byte(read(t, dashboardFile)), &d))
	if len(d.Panels) == 0 {
		t.Fatal("the dashboard has no panels")
	}
	return d
}

type panelQuery struct{ panel, expr, legend string }

// queries have Grafana's own variables filled in.
func (d dashboard) queries(t *testing.T) []panelQuery {
	t.Helper()
	ranges := strings.NewReplacer("$__rate_interval", "5m", "$__range", "6h")
	var queries []panelQuery
	for _, panel := range d.Panels {
		if len(panel.Targets) == 0 && panel.Type != "row" {
			t.Fatalf("the panel %s has no query", panel.Title)
		}
		for _, target := range panel.Targets {
			queries = append(queries, panelQuery{panel.Title, ranges.Replace(target.Expr), target.LegendFormat})
		}
	}
	return queries
}

// startRegistry gives the URL of a Schema Registry, without which one metric is missing.
func startRegistry(t *testing.T) string {
	t.Helper()
	registry := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `{"id":1}`) }))
	t.Cleanup(registry.Close)
	return registry.URL
}

// captures lists the first group of every match, sorted and without repeats.
func captures(pattern, text string) []string {
	var found []string
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func TestAlertsFireWhenTheyShould(t *testing.T) {
	t.Parallel()
	promtool(t, "", "check", "rules", "--lint-fatal", filepath.Join(checkout, alertsFile))
	promtool(t, "", "test", "rules", filepath.Join(checkout, alertTestsFile))
}

func TestEveryAlertHasATestAndARunbookEntry(t *testing.T) {
	t.Parallel()
	var names []string
	for _, rule := range alerts(t) {
		names = append(names, rule.Alert)
		if want := operatingFile + "#" + strings.ToLower(rule.Alert); rule.Annotations["runbook"] != want {
			t.Errorf("the runbook of %s is not %s", rule.Alert, want)
		}
	}
	slices.Sort(names)
	if diff := cmp.Diff(names, captures(`(?m)^### (Wabridge\w+)$`, read(t, operatingFile))); diff != "" {
		t.Errorf("-alerts +runbook entries:\n%s", diff)
	}
	if diff := cmp.Diff(names, captures(`alertname: (\w+)\s+exp_alerts:\s+- `, read(t, alertTestsFile))); diff != "" {
		t.Errorf("-alerts +those that fire in a test:\n%s", diff)
	}
}

// A live Prometheus cannot show this: a misspelt name only keeps an alert quiet, or leaves an outcome out of a sum.
func TestMonitoringNamesOnlyWhatTheBridgeExports(t *testing.T) {
	t.Parallel()
	m := render(t, "hooks", "testdata/every-value.yaml")
	p := newPod(t, workloadOf(t, m).template)
	p.env["WABRIDGE_SCHEMA_REGISTRY_URL"] = startRegistry(t)
	p.run(t)
	p.deliver(t, callbackURL(t, m, p))
	p.awaitMessage(t)
	page, err := p.metrics(t)
	check(t, err)
	p.stop(t)

	promtool(t, page, "check", "metrics")
	exported := catalogOf(page)
	// A refusal has no series until it first happens.
	outcomes := exported["wabridge_requests_total"]
	outcomes["outcome"] = append(outcomes["outcome"], refusalCodes(t)...)

	// What kube-state-metrics would say of this pod.
	claim, _ := p.claim(t)
	exported["kube_persistentvolumeclaim_info"] = map[string][]string{"persistentvolumeclaim": {claim}}
	exported["kube_pod_info"] = map[string][]string{"pod": {workloadOf(t, m).name + "-0"}}

	for _, rule := range alerts(t) {
		for _, fault := range exported.faults(rule.Expr.String(), rule.Annotations["summary"]) {
			t.Errorf("alert %s: %s", rule.Alert, fault)
		}
	}
	for _, query := range loadDashboard(t).queries(t) {
		for _, fault := range exported.faults(query.expr, "") {
			t.Errorf("dashboard, %s: %s", query.panel, fault)
		}
	}
	checkOperatingPage(t, page, exported)
}

func catalogOf(page string) catalog {
	c := catalog{}
	for _, line := range regexp.MustCompile(`(?m)^(\w+)(.*)$`).FindAllStringSubmatch(page, -1) {
		if c[line[1]] == nil {
			c[line[1]] = map[string][]string{}
		}
		for _, pair := range regexp.MustCompile(`(\w+)="([^"]*)"`).FindAllStringSubmatch(line[2], -1) {
			c[line[1]][pair[1]] = append(c[line[1]][pair[1]], pair[2])
		}
	}
	return c
}

// refusalCodes are those that the OpenAPI document gives for its shared responses.
func refusalCodes(t *testing.T) []string {
	t.Helper()
	_, responses, _ := strings.Cut(read(t, "schemas/openapi.yaml"), "\n  responses:\n")
	return captures("`([a-z_]+)`[,)]", responses)
}

// checkOperatingPage wants the table of metrics to be exactly what the bridge exports, and the runbook to keep to it.
func checkOperatingPage(t *testing.T, page string, exported catalog) {
	t.Helper()
	type metric struct {
		Type   string
		Labels []string
	}
	actual, documented, text := map[string]metric{}, map[string]metric{}, read(t, operatingFile)
	for _, line := range regexp.MustCompile(`# TYPE (wabridge_\w+) (\w+)`).FindAllStringSubmatch(page, -1) {
		series := line[1]
		if line[2] == "histogram" {
			series += "_count"
		}
		actual[line[1]] = metric{line[2], slices.Sorted(maps.Keys(exported[series]))}
	}
	for _, row := range regexp.MustCompile("(?m)^\\| `(wabridge_\\w+)` \\| (\\w+) \\|([^|]*)\\|").FindAllStringSubmatch(text, -1) {
		documented[row[1]] = metric{row[2], captures("`(\\w+)`", row[3])}
	}
	if diff := cmp.Diff(actual, documented); diff != "" {
		t.Errorf("-exported +%s:\n%s", operatingFile, diff)
	}
	for _, name := range captures(`\b(wabridge_\w+)`, text) {
		if _, exists := actual[name]; !exists {
			t.Errorf("%s names %s, which the bridge lacks", operatingFile, name)
		}
	}
	for _, code := range refusalCodes(t) {
		if !strings.Contains(text, "`"+code+"`") {
			t.Errorf("%s does not explain the outcome %s", operatingFile, code)
		}
	}
}
