package bench

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
)

const mebibyte = 1 << 20

// table is a scenario's results on one broker.
type table struct {
	scenario scenario
	broker   string
	rows     []*row
}

// row is one server under one load, with a result for each round.
type row struct {
	server  Server
	load    load
	results []result
}

func (r *row) name() string { return strings.TrimSpace(r.server.Name + " " + r.load.name) }

func newTable(s scenario, broker string, servers []Server) *table {
	t := &table{scenario: s, broker: broker}
	for _, l := range s.loads {
		for _, server := range servers {
			t.rows = append(t.rows, &row{server: server, load: l})
		}
	}
	return t
}

// A column's figure counts only acknowledged requests, so that refusing never looks cheap or quick.
type column struct {
	title, format string
	figure        func(r result, items float64) float64
}

var cpuPerRequest = column{"CPU µs/req", "%.1f", func(r result, _ float64) float64 { return r.cpu.Seconds() * 1e6 / r.requests() }}

var columns = []column{
	{"req/s", "%.0f", func(r result, _ float64) float64 { return r.requests() / r.elapsed.Seconds() }},
	cpuPerRequest,
	{"CPU µs/event", "%.2f", func(r result, items float64) float64 { return r.cpu.Seconds() * 1e6 / r.requests() / items }},
	{"events/CPU s", "%.0f", func(r result, items float64) float64 { return r.requests() * items / r.cpu.Seconds() }},
	{"p50 ms", "%.2f", func(r result, _ float64) float64 { return percentile(r.latencies[acknowledged], 50) }},
	{"p99 ms", "%.2f", func(r result, _ float64) float64 { return percentile(r.latencies[acknowledged], 99) }},
	{"peak MiB", "%.1f", func(r result, _ float64) float64 { return float64(r.peak) / mebibyte }},
	{"bytes/record", "%.0f", func(r result, _ float64) float64 { return r.recordBytes }},
}

func (r result) requests() float64 { return float64(len(r.latencies[acknowledged])) }

// percentile is in milliseconds.
func percentile(sorted []time.Duration, percent int) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	return sorted[(len(sorted)*percent+99)/100-1].Seconds() * 1000
}

func (r *row) sorted(c column) []float64 {
	var figures []float64
	for _, result := range r.results {
		figures = append(figures, c.figure(result, float64(r.load.items)))
	}
	slices.Sort(figures)
	return figures
}

func (r *row) median(c column) float64 { return middleOf(r.sorted(c)) }

func middleOf(sorted []float64) float64 {
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// ratio is the median of each round's, since a machine's speed drifts less within a round than between them.
func (r *row) ratio(base *row, c column) string {
	var ratios []float64
	for i, result := range r.results {
		ratios = append(ratios, c.figure(result, float64(r.load.items))/c.figure(base.results[i], float64(base.load.items)))
	}
	slices.Sort(ratios)
	if ratio := middleOf(ratios); !math.IsInf(ratio, 0) && !math.IsNaN(ratio) {
		return fmt.Sprintf("%.2f×", ratio)
	}
	return "-"
}

// spread is how far apart the rounds were in CPU, as a share of the median. A smaller difference between rows is noise.
func (r *row) spread() string {
	figures := r.sorted(cpuPerRequest)
	if len(figures) == 1 {
		return "-"
	}
	return fmt.Sprintf("%.0f%%", 100*(figures[len(figures)-1]-figures[0])/r.median(cpuPerRequest))
}

func (t *table) print(out io.Writer) {
	fmt.Fprintf(out, "\n%s, on %s: %s\n", t.scenario.name, t.broker, t.scenario.about)
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	line := func(name, last string, cell func(column) string) {
		fmt.Fprint(w, name, "\t")
		for _, c := range columns {
			fmt.Fprint(w, cell(c), "\t")
		}
		fmt.Fprint(w, last, "\t\n")
	}
	line(fmt.Sprintf("median of %d", len(t.rows[0].results)), "CPU spread", func(c column) string { return c.title })
	for _, r := range t.rows {
		line(r.name(), r.spread(), func(c column) string { return fmt.Sprintf(c.format, r.median(c)) })
	}
	for i, r := range t.rows {
		for _, base := range t.rows[:i] {
			if t.compares(r, base) {
				line(r.name()+" / "+base.name(), "", func(c column) string { return r.ratio(base, c) })
			}
		}
	}
	w.Flush()
	for _, r := range t.rows {
		r.printOutcomes(out)
		if t.scenario.sustained {
			r.printMemory(out)
		}
	}
}

// compares sets a bridge against the yardsticks, against the first bridge, and against itself under a smaller load.
func (t *table) compares(r, base *row) bool {
	if r.load.name != base.load.name {
		return r.server.Name == base.server.Name
	}
	first := t.rows[slices.IndexFunc(t.rows, func(r *row) bool { return !r.server.yardstick })]
	return !r.server.yardstick && (base.server.yardstick || base.server.Name == first.server.Name)
}

// outcomes pools the rounds' latencies, and sorts them.
func (r *row) outcomes() map[string][]time.Duration {
	pooled := map[string][]time.Duration{}
	for _, result := range r.results {
		for outcome, latencies := range result.latencies {
			pooled[outcome] = append(pooled[outcome], latencies...)
			slices.Sort(pooled[outcome])
		}
	}
	return pooled
}

func (r *row) printOutcomes(out io.Writer) {
	outcomes := r.outcomes()
	if len(outcomes) == 1 && outcomes[acknowledged] != nil {
		return
	}
	for _, outcome := range slices.Sorted(maps.Keys(outcomes)) {
		latencies := outcomes[outcome]
		fmt.Fprintf(out, "  %s: %d × %s, p50 %.1f ms, p99 %.1f ms\n", r.name(), len(latencies), outcome, percentile(latencies, 50), percentile(latencies, 99))
	}
}

func (r *row) printMemory(out io.Writer) {
	for _, result := range r.results {
		fmt.Fprintf(out, "  %s: MiB after each tenth of the turn:", r.name())
		for _, resident := range result.memory {
			fmt.Fprintf(out, " %.1f", float64(resident)/mebibyte)
		}
		fmt.Fprintln(out)
	}
}

// failure names the answers and the memory that the scenario gives no excuse for.
func (t *table) failure() error {
	var errs []error
	for _, r := range t.rows {
		for _, result := range r.results {
			if bound := t.scenario.memoryBound; bound > 0 && result.peak > bound {
				errs = append(errs, fmt.Errorf("%s on %s: %s took %d MiB, which is over %d", t.scenario.name, t.broker, r.name(), result.peak/mebibyte, bound/mebibyte))
			}
		}
		for outcome, latencies := range r.outcomes() {
			excused := t.scenario.mayRefuse && strings.HasPrefix(outcome, "503")
			if outcome != acknowledged && !excused {
				errs = append(errs, fmt.Errorf("%s on %s: %s gave %d × %s", t.scenario.name, t.broker, r.name(), len(latencies), outcome))
			}
		}
	}
	return errors.Join(errs...)
}
