package checks

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/prometheus/promql/parser"
)

// catalog holds the values of each label of each series.
type catalog map[string]map[string][]string

// targetLabels are those that Prometheus adds.
var targetLabels = []string{"namespace", "job", "instance"}

// faults lists the metrics, labels and label values that a query names and the bridge lacks,
// and the labels that its alert's summary names and its result lacks.
func (c catalog) faults(query, summary string) []string {
	expr, err := parser.NewParser(parser.Options{}).ParseExpr(query)
	if err != nil {
		return []string{err.Error()}
	}
	var faults []string
	want := func(names []string, of parser.Node) {
		for _, name := range names {
			if !slices.Contains(c.labelsOf(of), name) {
				faults = append(faults, fmt.Sprintf("%s has no label %s", of, name))
			}
		}
	}
	parser.Inspect(expr, func(node parser.Node, _ []parser.Node) error {
		switch n := node.(type) {
		case *parser.VectorSelector:
			faults = append(faults, c.selectorFaults(n)...)
		case *parser.AggregateExpr:
			want(n.Grouping, n.Expr)
		case *parser.BinaryExpr:
			if n.VectorMatching != nil {
				want(n.VectorMatching.MatchingLabels, n.LHS)
			}
		}
		return nil
	})
	want(captures(`\$labels\.(\w+)`, summary), expr)
	return faults
}

func (c catalog) labelsOf(node parser.Node) []string {
	switch n := node.(type) {
	case *parser.VectorSelector:
		return slices.AppendSeq(slices.Clone(targetLabels), maps.Keys(c[n.Name]))
	case *parser.AggregateExpr:
		return slices.DeleteFunc(c.labelsOf(n.Expr), func(name string) bool { return slices.Contains(n.Grouping, name) == n.Without })
	}
	var names []string
	for _, child := range parser.Children(node) {
		names = append(names, c.labelsOf(child)...)
	}
	return names
}

func (c catalog) selectorFaults(selector *parser.VectorSelector) []string {
	series, exists := c[selector.Name]
	if !exists && selector.Name != "up" {
		return []string{"the bridge has no metric " + selector.Name}
	}
	var faults []string
	for _, matcher := range selector.LabelMatchers {
		if matcher.Name == "__name__" || slices.Contains(targetLabels, matcher.Name) {
			continue
		}
		for choice := range strings.SplitSeq(matcher.Value, "|") {
			if !slices.ContainsFunc(series[matcher.Name], regexp.MustCompile("^"+choice+"$").MatchString) {
				faults = append(faults, fmt.Sprintf("%s never has %s=%s", selector.Name, matcher.Name, choice))
			}
		}
	}
	return faults
}

func TestWrongNamesInAQueryAreFound(t *testing.T) {
	t.Parallel()
	c := catalog{"requests_total": {"outcome": {"ok", "not_found"}}}
	for _, test := range []struct{ query, summary, want string }{
		{`rate(request_total[5m])`, "", "no metric request_total"},
		{`requests_total{result="ok"}`, "", "never has result=ok"},
		{`requests_total{outcome=~"not_.*|okay"}`, "", "never has outcome=okay"},
		{`sum by (result) (requests_total)`, "", "no label result"},
		{`requests_total and on (result) up`, "", "no label result"},
		{`sum by (job) (requests_total) > 0`, "{{ $labels.outcome }}", "no label outcome"},
		{`sum without (outcome) (requests_total)`, "{{ $labels.outcome }}", "no label outcome"},
	} {
		wantMention(t, strings.Join(c.faults(test.query, test.summary), "\n"), test.want)
	}
}
