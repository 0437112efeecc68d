package faults

import (
	"fmt"
	"slices"
	"time"
)

const (
	wholeTopic = -1
	// probesWanted is how many 200s each healthy lane owes after the bridges have met a trouble.
	probesWanted = 5
)

// A trouble is a partition, or a whole topic, that Kafka takes no writes for.
type trouble struct {
	field     string
	partition int
	cause     string
	// failover says that it began with the loss of a node, which stalls every partition for a while.
	failover bool
}

func (t trouble) covers(p place) bool {
	return p.field == t.field && (t.partition == wholeTopic || p.partition == t.partition)
}

func (t trouble) String() string {
	if t.partition == wholeTopic {
		return fmt.Sprintf("%s stopped %s", t.cause, t.field)
	}
	return fmt.Sprintf("%s stopped %s/%d", t.cause, t.field, t.partition)
}

// An observation is all that has been seen of a trouble that is not yet mended.
type observation struct {
	trouble trouble
	spool   bool
	// probes are those that have been answered, in the order of sending.
	probes map[lane][]*request
	// inKafka holds message IDs, and is read after probes.
	inKafka map[string]bool
	ready   [replicas]bool
}

// isolation says whether troubles stayed their own size. Each list describes breaches of one sort.
type isolation struct {
	// passed counts the probes of healthy lanes that got a 200 and reached Kafka.
	passed int

	refused, delayed, misreported, unproven []string
}

func (i *isolation) add(other isolation) {
	i.passed += other.passed
	i.refused = append(i.refused, other.refused...)
	i.delayed = append(i.delayed, other.delayed...)
	i.misreported = append(i.misreported, other.misreported...)
	i.unproven = append(i.unproven, other.unproven...)
}

func (i *isolation) held() bool {
	return len(i.refused)+len(i.delayed)+len(i.misreported)+len(i.unproven) == 0
}

func (i isolation) String() string {
	return fmt.Sprintf("%d probes passed, %d were refused and %d delayed; %d bridges had the wrong readiness",
		i.passed, len(i.refused), len(i.delayed), len(i.misreported))
}

func (o *observation) judge() isolation {
	var i isolation
	for _, l := range allLanes() {
		o.judgeLane(l, &i)
	}
	wantReady := o.spool || o.trouble.field != messages || o.trouble.partition != wholeTopic
	for replica, ready := range o.ready {
		if ready != wantReady {
			i.misreported = append(i.misreported, fmt.Sprintf("bridge %d said ready=%t while %s", replica, ready, o.trouble))
		}
	}
	if missing := o.missingEvidence(); missing != "" {
		i.unproven = []string{fmt.Sprintf("%s while %s", missing, o.trouble)}
	}
	return i
}

func (o *observation) judgeLane(l lane, i *isolation) {
	healthy := !o.trouble.covers(l.place)
	// A spool owes a 200 for everything. Without one, a lane owes none until it has come through the failover.
	owed := o.spool || healthy && !o.trouble.failover
	for _, probe := range o.probes[l] {
		a, acknowledged := probe.acknowledgement()
		note := func(breaches *[]string) {
			*breaches = append(*breaches, fmt.Sprintf("%s for %s, answered %d at %s while %s",
				probe.events[0].data.ID, l, a.status, clock(a.answered), o.trouble))
		}
		switch {
		case !acknowledged:
			if owed {
				note(&i.refused)
			}
		case o.arrived(probe):
			if healthy {
				i.passed++
			}
		case healthy || !o.spool:
			note(&i.delayed)
		}
		owed = owed || healthy && acknowledged
	}
}

// missingEvidence is empty once each bridge has met the trouble, and has gone on to serve every healthy lane.
func (o *observation) missingEvidence() string {
	for _, l := range allLanes() {
		met, ok := o.metTrouble(l.replica)
		if !ok {
			return fmt.Sprintf("bridge %d had no write held up", l.replica)
		}
		served := 0
		for _, probe := range o.probes[l] {
			if a, acknowledged := probe.acknowledgement(); acknowledged && a.sent.After(met) {
				served++
			}
		}
		if served < probesWanted && !o.trouble.covers(l.place) {
			return fmt.Sprintf("%s got only %d of %d 200s", l, served, probesWanted)
		}
	}
	return ""
}

// metTrouble is when a bridge first answered a probe that the trouble has kept out of Kafka.
func (o *observation) metTrouble(replica int) (time.Time, bool) {
	var times []time.Time
	for l, probes := range o.probes {
		for _, probe := range probes {
			if l.replica == replica && o.trouble.covers(l.place) && !o.arrived(probe) {
				times = append(times, probe.attempts[0].answered)
			}
		}
	}
	if times == nil {
		return time.Time{}, false
	}
	return slices.MinFunc(times, time.Time.Compare), true
}

func (o *observation) arrived(probe *request) bool { return o.inKafka[probe.events[0].data.ID] }
