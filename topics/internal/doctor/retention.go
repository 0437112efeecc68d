package doctor

import (
	"fmt"
	"slices"
	"time"

	"github.com/wabridge/wabridge/topics/internal/kafka"
)

// shortRetention does not outlast a consumer that breaks on a Friday night.
const shortRetention = 72 * time.Hour

// keptFor is 0 if records are kept for ever, or if the topic's configs may not be seen.
func (t *topicState) keptFor() time.Duration {
	const century = 100 * 365 * 24 * time.Hour // longer would not fit a Duration
	return time.Duration(min(max(int64(t.configs.Int("retention.ms")), 0), century.Milliseconds())) * time.Millisecond
}

// retention only warns: what is too short depends on the consumers.
func retention(states []*topicState) (findings []Finding) {
	isShort := func(t *topicState) bool { return t.keptFor() > 0 && t.keptFor() < shortRetention }
	if i := slices.IndexFunc(states, isShort); i >= 0 {
		findings = append(findings, Finding{
			Check: "retention", Text: fmt.Sprintf("records are deleted after %s, read or not: %s", states[i].keptFor(), kafka.Some(namesOf(states, isShort))),
			Fix: "raise retention.ms to as far back as consumers may have to read (WABRIDGE_TOPIC_RETENTION for new topics)",
		})
	}
	isCapped := func(t *topicState) bool { return t.configs.Int("retention.bytes") > 0 }
	if i := slices.IndexFunc(states, isCapped); i >= 0 {
		findings = append(findings, Finding{
			Check: "retention", Text: fmt.Sprintf("a partition keeps only its last %s bytes, however young the rest: %s", states[i].configs["retention.bytes"], kafka.Some(namesOf(states, isCapped))),
			Fix: "set retention.bytes=-1, or check that your busiest number fits in that",
		})
	}
	return findings
}
