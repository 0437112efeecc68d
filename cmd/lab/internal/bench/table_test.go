package bench

import (
	"strings"
	"testing"
	"time"
)

// took is a second in which two requests were acknowledged.
func took(cpuMicros int) result {
	latencies := map[string][]time.Duration{acknowledged: {time.Millisecond, 3 * time.Millisecond}}
	return result{elapsed: time.Second, cpu: time.Duration(cpuMicros) * time.Microsecond, peak: 8 * mebibyte, latencies: latencies}
}

func TestTableGivesMediansAndTheirRatios(t *testing.T) {
	table := newTable(scenario{loads: []load{{items: 10}}}, "", []Server{{Name: floor, yardstick: true}, {Name: "wabridge"}})
	table.rows[0].results = []result{took(40), took(40), took(40)}
	table.rows[1].results = []result{took(160), took(60), took(100)}
	var out strings.Builder
	table.print(&out)
	got := strings.Join(strings.Fields(out.String()), " ")
	for _, want := range []string{"wabridge 2 50.0 5.00 200000 1.00 3.00 8.0 0 100%", "wabridge / floor 1.00× 2.50× 2.50× 0.40×"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}

func TestOnlyA503UnderOverloadIsExcused(t *testing.T) {
	tests := []struct {
		outcome          string
		mayRefuse, fails bool
	}{
		{acknowledged, false, false},
		{"503 overloaded", true, false},
		{"503 overloaded", false, true},
		{unanswered, true, true},
	}
	for _, test := range tests {
		table := newTable(scenario{loads: []load{{}}, mayRefuse: test.mayRefuse}, "", []Server{{}})
		table.rows[0].results = []result{{latencies: map[string][]time.Duration{test.outcome: {1}}}}
		if err := table.failure(); (err != nil) != test.fails {
			t.Errorf("%+v: %v", test, err)
		}
	}
}

func TestAPeakOverTheBoundFailsTheRun(t *testing.T) {
	for bound, fails := range map[int64]bool{8 * mebibyte: false, 7 * mebibyte: true} {
		table := newTable(scenario{loads: []load{{items: 1}}, memoryBound: bound}, "", []Server{{Name: "wabridge"}})
		table.rows[0].results = []result{took(1)}
		if err := table.failure(); (err != nil) != fails {
			t.Errorf("a peak of 8 MiB with a bound of %d gave %v", bound, err)
		}
	}
}
