package checks

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path/filepath"
	"testing"
)

// The labels that the Prometheus operator would give a bridge.
const (
	scrapedNamespace = "chat"
	scrapedJob       = "hooks-wabridge-admin"
)

// prometheusServer is a real one that scrapes one bridge and evaluates the alerts.
type prometheusServer struct {
	address string
	bridge  *pod
}

func startPrometheus(t *testing.T, bridge *pod) prometheusServer {
	t.Helper()
	rules, err := filepath.Abs(filepath.Join(checkout, alertsFile))
	check(t, err)
	s, dir := prometheusServer{freeAddress(t), bridge}, t.TempDir()
	// A scrape may take no longer than its interval, so a shorter one would fail on a busy machine.
	write(t, filepath.Join(dir, "prometheus.yaml"), fmt.Sprintf(`
global: {scrape_interval: 1s, evaluation_interval: 1s}
rule_files: [%q]
scrape_configs:
  - job_name: %s
    static_configs: [{targets: [%q], labels: {namespace: %s}}]
`, rules, scrapedJob, bridge.env["WABRIDGE_ADMIN_LISTEN"], scrapedNamespace))

	startDaemon(t, dir, "prometheus", "--config.file=prometheus.yaml", "--storage.tsdb.path=data", "--web.listen-address="+s.address)
	return s
}

// askPrometheus gives the data of an answer of the HTTP API.
func askPrometheus[Data any](t *testing.T, s prometheusServer, path string, query url.Values) (Data, error) {
	t.Helper()
	var answer struct{ Data Data }
	request, err := http.NewRequestWithContext(patiently(t), http.MethodGet, "http://"+s.address+"/api/v1/"+path+"?"+query.Encode(), nil)
	check(t, err)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer.Data, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return answer.Data, err
	}
	if response.StatusCode != http.StatusOK {
		return answer.Data, fmt.Errorf("%s: %s: %s", path, response.Status, body)
	}
	err = json.Unmarshal(body, &answer)
	return answer.Data, err
}

type promSample struct {
	Metric map[string]string
	// Value is the time, and the number as a string.
	Value [2]json.RawMessage
}

// samples evaluates a query now. It is an error if that gives nothing to draw.
func (s prometheusServer) samples(t *testing.T, query string) ([]promSample, error) {
	t.Helper()
	data, err := askPrometheus[struct{ Result []promSample }](t, s, "query", url.Values{"query": {query}})
	if err != nil {
		return nil, err
	}
	if len(data.Result) == 0 {
		return nil, fmt.Errorf("no data for %s", query)
	}
	for _, sample := range data.Result {
		var number json.Number // which takes neither NaN nor Inf
		if json.Unmarshal(sample.Value[1], &number) != nil {
			return nil, fmt.Errorf("%s for %s", sample.Value[1], query)
		}
	}
	return data.Result, nil
}

// awaitData waits until a query gives some.
func (s prometheusServer) awaitData(t *testing.T, query string) {
	t.Helper()
	s.bridge.await(t, func() error {
		_, err := s.samples(t, query)
		return err
	})
}

type evaluatedRule struct {
	Name, State, Health, LastError string
	Labels                         struct{ Severity string }
}

func (s prometheusServer) rules(t *testing.T) ([]evaluatedRule, error) {
	t.Helper()
	data, err := askPrometheus[struct {
		Groups []struct{ Rules []evaluatedRule }
	}](t, s, "rules", nil)
	var rules []evaluatedRule
	for _, group := range data.Groups {
		rules = append(rules, group.Rules...)
	}
	return rules, err
}
