package faults

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"testing"
)

// sound is what bridges that keep a trouble to its size show of it. Each lane has had a probe every ten seconds.
func sound(what trouble, spool bool) *observation {
	o := &observation{trouble: what, spool: spool, probes: map[lane][]*request{}, inKafka: map[string]bool{}, ready: [replicas]bool{true, true}}
	random := rand.New(rand.NewPCG(1, 1))
	for _, l := range allLanes() {
		for n := range int64(probesWanted + 2) {
			_, events := newProbe(fmt.Sprint(l, n), l.place, random)
			status := http.StatusOK
			if what.covers(l.place) && !spool {
				status = http.StatusServiceUnavailable
			}
			o.probes[l] = append(o.probes[l], &request{events, []attempt{try(l.replica, 10*n, 10*n+1, status)}})
			o.inKafka[events[0].data.ID] = !what.covers(l.place)
		}
	}
	return o
}

func TestIsolationFindsWhatWasPlanted(t *testing.T) {
	var (
		onePartition = trouble{field: messages, partition: 1, failover: true}
		otherTopic   = trouble{field: busyEchoes, partition: wholeTopic}
		allMessages  = trouble{field: messages, partition: wholeTopic}
		sibling      = lane{1, place{messages, 2}}
		stopped      = lane{1, place{messages, 1}}
	)
	answer := func(l lane, n, status int) func(*observation) {
		return func(o *observation) { o.probes[l][n].attempts[0].status = status }
	}
	refuse := func(l lane, n int) func(*observation) { return answer(l, n, http.StatusServiceUnavailable) }
	withhold := func(o *observation) { delete(o.inKafka, o.probes[sibling][3].events[0].data.ID) }
	unready := func(o *observation) { o.ready = [replicas]bool{} }
	nothing := func(*observation) {}
	refuseAll := func(o *observation) {
		for n := range o.probes[sibling] {
			refuse(sibling, n)(o)
		}
	}
	letThrough := func(o *observation) {
		for _, probe := range o.probes[stopped] {
			o.inKafka[probe.events[0].data.ID] = true
		}
	}
	meetLate := func(o *observation) { o.probes[stopped] = o.probes[stopped][2:] }

	type counts struct{ refused, delayed, misreported, unproven int }
	tests := map[string]struct {
		trouble trouble
		spool   bool
		plant   func(*observation)
		want    counts
	}{
		"nothing, with a spool":                  {onePartition, true, nothing, counts{}},
		"nothing, without":                       {onePartition, false, nothing, counts{}},
		"a sibling waits in the spool":           {onePartition, true, withhold, counts{delayed: 1}},
		"another topic waits in the spool":       {otherTopic, true, withhold, counts{delayed: 1}},
		"a 503 for another topic":                {otherTopic, false, refuse(sibling, 0), counts{refused: 1}},
		"no answer for another topic":            {otherTopic, false, answer(sibling, 3, noAnswer), counts{refused: 1}},
		"a 503 during the failover":              {onePartition, false, refuse(sibling, 0), counts{}},
		"the same with a spool":                  {onePartition, true, refuse(sibling, 0), counts{refused: 1}},
		"a 503 after the failover":               {onePartition, false, refuse(sibling, 1), counts{refused: 1}},
		"a failover that never ends":             {onePartition, false, refuseAll, counts{unproven: 1}},
		"a spool that refuses what is stopped":   {onePartition, true, refuse(stopped, 3), counts{refused: 1}},
		"a 200 from neither Kafka nor a spool":   {onePartition, false, answer(stopped, 3, http.StatusOK), counts{delayed: 1}},
		"a fault that stops nothing":             {onePartition, true, letThrough, counts{unproven: 1}},
		"200s from before the trouble was met":   {onePartition, true, meetLate, counts{unproven: 1}},
		"unready for one partition":              {onePartition, false, unready, counts{misreported: 2}},
		"unready for another topic":              {otherTopic, false, unready, counts{misreported: 2}},
		"unready with a spool":                   {allMessages, true, unready, counts{misreported: 2}},
		"unready with nowhere to write messages": {allMessages, false, unready, counts{}},
		"ready with nowhere to write messages":   {allMessages, false, nothing, counts{misreported: 2}},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			o := sound(test.trouble, test.spool)
			test.plant(o)
			var total isolation
			total.add(o.judge())
			got := counts{len(total.refused), len(total.delayed), len(total.misreported), len(total.unproven)}
			if got != test.want || total.held() != (test.want == counts{}) || total.passed == 0 {
				t.Errorf("got %+v, want %+v", total, test.want)
			}
		})
	}
}

func TestSilenceProvesNothing(t *testing.T) {
	o := observation{trouble: trouble{field: messages}, ready: [replicas]bool{true, true}}
	if found := o.judge(); found.held() {
		t.Errorf("got %+v", found)
	}
}
