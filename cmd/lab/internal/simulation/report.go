package simulation

import (
	"fmt"
	"slices"
	"strings"
)

// Check is a promise that a run is held to.
type Check string

// The checks.
const (
	NothingLost       Check = "nothing is lost"
	InOrder           Check = "keys are in order"
	TroubleStaysSmall Check = "a trouble stays its own size"
	FewDuplicates     Check = "duplicates are bounded"
	Recovers          Check = "it recovers"
	ReadinessIsTrue   Check = "readiness is true"
	AvoidsCompaction  Check = "compacted topics are left alone"
)

var checks = []struct {
	name     Check
	breaches func(*transcript) []string
}{
	{NothingLost, (*transcript).losses},
	{InOrder, (*transcript).overtakers},
	{TroubleStaysSmall, (*transcript).lateAnswers},
	{TroubleStaysSmall, (*transcript).lateArrivals},
	{FewDuplicates, (*transcript).excessCopies},
	{Recovers, (*transcript).lastingHarm},
	{ReadinessIsTrue, (*transcript).falseProbes},
	{AvoidsCompaction, (*transcript).writesToCompacted},
}

// Report is the outcome of one run.
type Report struct {
	// Faults are those that struck.
	Faults []Fault
	// Acknowledged counts events, and Duplicates their records after the first.
	Acknowledged, Duplicates int
	// Breaches describes how each check failed, and has no entry for one that held.
	Breaches map[Check][]string
}

func (t *transcript) judge() Report {
	report := Report{Faults: t.faults, Breaches: map[Check][]string{}}
	for _, check := range checks {
		if breaches := check.breaches(t); len(breaches) > 0 {
			report.Breaches[check.name] = append(report.Breaches[check.name], breaches...)
		}
	}
	for _, r := range t.requests {
		for _, e := range r.events {
			if r.acknowledged > 0 {
				report.Acknowledged++
			}
			report.Duplicates += max(0, len(t.copies[e.tag])-1)
		}
	}
	return report
}

// Summary gives the first few breaches of each check.
func (r Report) Summary() string {
	var paragraphs []string
	for check, breaches := range r.Breaches {
		shown := strings.Join(breaches[:min(len(breaches), 3)], "\n  ")
		paragraphs = append(paragraphs, fmt.Sprintf("FAILED %q (%d):\n  %s", check, len(breaches), shown))
	}
	slices.Sort(paragraphs)
	return strings.Join(paragraphs, "\n")
}

// Totals add up runs. The zero value is ready for use.
type Totals struct {
	Seeds, Faults, Acknowledged, Duplicates int
	byKind                                  map[Kind]int
}

// Add counts one more run.
func (t *Totals) Add(report Report) {
	if t.byKind == nil {
		t.byKind = map[Kind]int{}
	}
	for _, f := range report.Faults {
		t.byKind[f.Kind]++
	}
	t.Seeds++
	t.Faults += len(report.Faults)
	t.Acknowledged += report.Acknowledged
	t.Duplicates += report.Duplicates
}

func (t *Totals) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%d seeds, %d faults, %d acknowledged events, %d duplicates", t.Seeds, t.Faults, t.Acknowledged, t.Duplicates)
	for _, kind := range Kinds() {
		fmt.Fprintf(&text, "\n%7d  %s", t.byKind[kind], kind)
	}
	return text.String()
}
