package faults

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"
)

func TestWhatFailsARun(t *testing.T) {
	answering := func(a attempt) func(*report) {
		return func(r *report) {
			outages := []period{{time.Unix(10, 0), time.Unix(20, 0)}}
			r.answers, r.outageAnswers = tally([]*request{{attempts: []attempt{a}}}, outages)
		}
	}
	refusedInOutage := answering(try(0, 9, 11, http.StatusServiceUnavailable))
	tests := map[string]struct {
		edit func(*report)
		want string
	}{
		"duplicates":              {func(r *report) { r.verdict.duplicates = 5 }, "<nil>"},
		"a loss":                  {func(r *report) { r.verdict.lost = []string{"wamid.1"} }, "1 lost"},
		"too few events":          {func(r *report) { r.options.Events++ }, "too little"},
		"too few faults":          {func(r *report) { r.options.Faults++ }, "too little"},
		"a 500":                   {answering(try(0, 1, 2, http.StatusInternalServerError)), "answered 500"},
		"a 503 outside an outage": {answering(try(0, 21, 22, http.StatusServiceUnavailable)), "<nil>"},
		"a 503 in an outage":      {refusedInOutage, "did not cover"},
		"the same with no spool":  {func(r *report) { refusedInOutage(r); r.spool = false }, "<nil>"},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			r := report{
				options:  Options{Events: 10, Faults: 2},
				spool:    true,
				verdict:  verdict{acknowledged: 10},
				injected: map[string]int{sorts[0].name: 2},
			}
			test.edit(&r)
			if got := fmt.Sprint(r.failure()); !strings.Contains(got, test.want) {
				t.Errorf("got %s, want %s", got, test.want)
			}
		})
	}
}

func TestScheduleDealsEverySortBeforeRepeating(t *testing.T) {
	seen := map[string]bool{}
	for f := range schedule(rand.New(rand.NewPCG(7, 0))) {
		if seen[f.name] {
			break
		}
		seen[f.name] = true
	}
	if len(seen) != Sorts() {
		t.Errorf("a sort came again after only %v", seen)
	}
}
