package faults

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// answers sums up attempts.
type answers struct {
	byStatus  map[int]int
	latencies []time.Duration
}

// tally counts all attempts, and those that were under way at any moment of an outage.
func tally(requests []*request, outages []period) (all, duringOutages answers) {
	all.byStatus, duringOutages.byStatus = map[int]int{}, map[int]int{}
	for _, r := range requests {
		for _, a := range r.attempts {
			all.add(a)
			if slices.ContainsFunc(outages, func(p period) bool { return a.sent.Before(p.to) && a.answered.After(p.from) }) {
				duringOutages.add(a)
			}
		}
	}
	return all, duringOutages
}

func (s *answers) add(a attempt) {
	s.byStatus[a.status]++
	s.latencies = append(s.latencies, a.answered.Sub(a.sent))
}

func (s answers) percentile(percent int) time.Duration {
	if len(s.latencies) == 0 {
		return 0
	}
	slices.Sort(s.latencies)
	return s.latencies[(len(s.latencies)*percent+99)/100-1].Round(time.Millisecond)
}

func (s answers) String() string {
	var parts []string
	for _, status := range slices.Sorted(maps.Keys(s.byStatus)) {
		if status == noAnswer {
			parts = append(parts, fmt.Sprintf("%d failed connections", s.byStatus[status]))
		} else {
			parts = append(parts, fmt.Sprintf("%d × %d", s.byStatus[status], status))
		}
	}
	if parts == nil {
		return "none"
	}
	return strings.Join(parts, ", ")
}
