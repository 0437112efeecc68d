package simulation

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/wabridge/wabridge/topics"
)

// trafficTime is how long senders send, and faults begin. A fault may outlast it, and must then mend with no traffic.
const trafficTime = 60 * time.Second

// Plan is all that a seed decides.
type Plan struct {
	Seed                           uint64
	Spool, Deduplicate, Idempotent bool
	Compression                    string
	// Faults are in the order of their start.
	Faults []Fault
}

// NewPlan draws from a few kinds of fault only. With all of them in every seed, outages and restarts
// would excuse most delays and duplicates, and no kind would strike often enough to meet itself.
func NewPlan(seed uint64) Plan {
	random := newRandom(seed, 0)
	plan := Plan{
		Seed: seed, Spool: random.IntN(3) > 0, Deduplicate: random.IntN(4) == 0, Idempotent: random.IntN(8) > 0,
		Compression: "snappy",
	}
	kinds := slices.Concat(kafkaKinds, stopKinds)
	if plan.Spool {
		kinds = Kinds()
	}
	random.Shuffle(len(kinds), func(i, j int) { kinds[i], kinds[j] = kinds[j], kinds[i] })
	kinds = kinds[:2+random.IntN(7)]
	for range len(kinds) + 3 + random.IntN(2*len(kinds)) {
		plan.Faults = append(plan.Faults, newFault(pick(random, kinds), random))
	}
	slices.SortStableFunc(plan.Faults, func(a, b Fault) int { return cmp.Compare(a.From, b.From) })
	if slices.Contains(kinds, RequestCap) {
		plan.Compression = "none" // or no request would come near the cap
	}
	return plan
}

func newFault(kind Kind, random *rand.Rand) Fault {
	f := Fault{Kind: kind}
	f.From = between(random, time.Second, trafficTime)
	f.Until = f.From
	switch {
	case slices.Contains(instantKinds, kind):
	case slices.Contains(stopKinds, kind):
		f.Until += between(random, 0, 2*time.Second)
	case random.IntN(2) == 0:
		f.Until += between(random, 100*time.Millisecond, 5*time.Second)
	default:
		f.Until += between(random, 5*time.Second, 30*time.Second)
	}
	switch kind {
	case PartitionStall:
		f.Field, f.Partition = pick(random, []string{messages, messages, echoes}), random.Int32N(partitionCount)
	case TopicStall:
		f.Field = pick(random, []string{history, history, messages, accountUpdate, topics.DeadLetter})
	case WriteDenied, Compacted, TopicDeleted:
		f.Field = pick(random, []string{messages, messages, echoes, history, accountUpdate, topics.DeadLetter})
	}
	return f
}

func (p Plan) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "seed %d: spool %t, de-duplication %t, idempotent %t, compression %s",
		p.Seed, p.Spool, p.Deduplicate, p.Idempotent, p.Compression)
	for _, f := range p.Faults {
		fmt.Fprintf(&text, "\n%s", f)
	}
	return text.String()
}

// newRandom gives each user of a seed a sequence of its own, so that scheduling cannot change who draws what.
func newRandom(seed, user uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, user)) }

func pick[T any](random *rand.Rand, from []T) T { return from[random.IntN(len(from))] }

func between(random *rand.Rand, least, most time.Duration) time.Duration {
	return least + time.Duration(random.Int64N(int64(most-least))).Truncate(time.Millisecond)
}
