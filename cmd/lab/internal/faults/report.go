package faults

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"text/tabwriter"
	"time"
)

const examplesShown = 3

type report struct {
	options                Options
	spool                  bool
	kafkaVersion           string
	duration               time.Duration
	injected               map[string]int
	verdict                verdict
	answers, outageAnswers answers
	drain                  drain
	isolation              isolation
	// unsettled says what had not recovered at the end.
	unsettled error
}

func (r *report) faults() (n int) {
	for _, count := range r.injected {
		n += count
	}
	return n
}

type breach struct {
	name  string
	cases []string
}

func (r *report) breaches() []breach {
	return []breach{
		{"lost", r.verdict.lost},
		{"invented", r.verdict.invented},
		{"damaged", r.verdict.damaged},
		{"with a changed or shared id", r.verdict.wrongID},
		{"out of order", r.verdict.outOfOrder},
		{"refused for a trouble that was not theirs", r.isolation.refused},
		{"kept from Kafka until a trouble ended", r.isolation.delayed},
		{"wrong answers from /readyz in a trouble", r.isolation.misreported},
		{"partial faults that proved nothing", r.isolation.unproven},
	}
}

func (r *report) print(out io.Writer) {
	fmt.Fprintf(out, "\nTwo bridges, spool %s; three nodes of Apache Kafka %s; seed %d; %s\n\n",
		onOrOff(r.spool), r.kafkaVersion, r.options.Seed, r.duration.Round(time.Second))
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer table.Flush()
	fmt.Fprintf(table, "faults\t%d\n", r.faults())
	for _, f := range sorts {
		if count := r.injected[f.name]; count > 0 {
			fmt.Fprintf(table, "  %s\t%d\n", f.description, count)
		}
	}
	fmt.Fprintf(table, "acknowledged events\t%d\n", r.verdict.acknowledged)
	fmt.Fprintf(table, "records in Kafka\t%d\n", r.verdict.records)
	fmt.Fprintf(table, "duplicates\t%d\n", r.verdict.duplicates)
	fmt.Fprintf(table, "probes that reached Kafka beside a trouble\t%d\n", r.isolation.passed)
	for _, b := range r.breaches() {
		fmt.Fprintf(table, "%s\t%d\n", b.name, len(b.cases))
	}
	fmt.Fprintf(table, "answers\t%s\n", r.answers)
	fmt.Fprintf(table, "answers during whole-cluster outages\t%s\n", r.outageAnswers)
	if during := r.outageAnswers; len(during.latencies) > 0 {
		fmt.Fprintf(table, "  median, 99th percentile, slowest\t%s, %s, %s\n", during.percentile(50), during.percentile(99), during.percentile(100))
	}
	if d := r.drain; d.took > 0 {
		fmt.Fprintf(table, "drain rate of one bridge after them\t%.0f deliveries a second (%.0f in %s)\n",
			d.deliveries/d.took.Seconds(), d.deliveries, d.took.Round(time.Millisecond))
	}
}

// failure is nil if the guarantee held in a run that was large enough to mean something.
func (r *report) failure() error {
	errs := []error{r.unsettled}
	for _, b := range r.breaches() {
		if len(b.cases) > 0 {
			examples := strings.Join(b.cases[:min(len(b.cases), examplesShown)], "\n  ")
			errs = append(errs, fmt.Errorf("%d %s, such as\n  %s", len(b.cases), b.name, examples))
		}
	}
	if r.verdict.acknowledged < max(r.options.Events, 1) || r.faults() < r.options.Faults {
		errs = append(errs, fmt.Errorf("too little happened: %d of %d events and %d of %d faults",
			r.verdict.acknowledged, r.options.Events, r.faults(), r.options.Faults))
	}
	for status, count := range r.answers.byStatus {
		if status != http.StatusOK && status != http.StatusServiceUnavailable && status != noAnswer {
			errs = append(errs, fmt.Errorf("%d sound requests were answered %d", count, status))
		}
	}
	// No bridge is killed during an outage, so a failed connection is no more excusable than a 503.
	if during := r.outageAnswers; r.spool && during.byStatus[http.StatusOK] < len(during.latencies) {
		errs = append(errs, fmt.Errorf("the spool did not cover a whole-cluster outage: %s", during))
	}
	return errors.Join(errs...)
}
