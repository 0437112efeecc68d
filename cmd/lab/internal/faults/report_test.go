package faults

import (
	"errors"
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
		"duplicates":               {func(r *report) { r.verdict.duplicates = 5 }, "<nil>"},
		"a loss":                   {func(r *report) { r.verdict.lost = []string{"wamid.1"} }, "1 lost"},
		"a refused probe":          {func(r *report) { r.isolation.refused = []string{"x"} }, "1 refused"},
		"a delayed probe":          {func(r *report) { r.isolation.delayed = []string{"x"} }, "1 kept from Kafka"},
		"wrong readiness":          {func(r *report) { r.isolation.misreported = []string{"x"} }, "/readyz"},
		"a fault that did nothing": {func(r *report) { r.isolation.unproven = []string{"x"} }, "proved nothing"},
		"no recovery":              {func(r *report) { r.unsettled = errors.New("not ready") }, "not ready"},
		"too few events":           {func(r *report) { r.options.Events++ }, "too little"},
		"too few faults":           {func(r *report) { r.options.Faults++ }, "too little"},
		"a 500":                    {answering(try(0, 1, 2, http.StatusInternalServerError)), "answered 500"},
		"a 503 outside an outage":  {answering(try(0, 21, 22, http.StatusServiceUnavailable)), "<nil>"},
		"a 503 in an outage":       {refusedInOutage, "did not cover"},
		"the same with no spool":   {func(r *report) { refusedInOutage(r); r.spool = false }, "<nil>"},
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

func TestSortsAreChosenByName(t *testing.T) {
	if chosen, err := sortsNamed([]string{"acl"}); err != nil || len(chosen) != 1 || chosen[0].name != "acl" {
		t.Errorf("got %v, %v", chosen, err)
	}
	for _, names := range [][]string{nil, {"acl", "flood"}} {
		if _, err := sortsNamed(names); err == nil {
			t.Errorf("%q was accepted", names)
		}
	}
}

func TestScheduleDealsEverySortBeforeRepeating(t *testing.T) {
	seen := map[string]bool{}
	for f := range schedule(sorts, rand.New(rand.NewPCG(7, 0))) {
		if seen[f.name] {
			break
		}
		seen[f.name] = true
	}
	if len(seen) != len(sorts) {
		t.Errorf("a sort came again after only %v", seen)
	}
}
