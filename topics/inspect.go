package topics

import (
	"context"

	"github.com/wabridge/wabridge/topics/internal/doctor"
)

// Finding is the outcome of one check.
type Finding struct {
	// Check names what was looked at, in one word.
	Check string
	Text  string
	// Fix is the next step. It is empty when all is well.
	Fix string
	// Failed means that events would be refused or lost. A finding with a fix that has not failed is a warning.
	Failed bool
}

// Inspect checks that a producer with this configuration could write, and how safely. It creates no topic,
// writes no record, and takes at most three times the cluster's Timeout, or six with an [Issuer], and 3 seconds.
func Inspect(ctx context.Context, config ProducerConfig) (findings []Finding) {
	for _, finding := range doctor.Inspect(ctx, config.internal()) {
		findings = append(findings, Finding(finding))
	}
	return findings
}
