package faults

import (
	"fmt"
	"slices"
	"time"
)

// arrival is the first record of an event, and the attempt that wrote it.
type arrival struct {
	*sentEvent
	via    attempt
	offset int64
}

// overtakers describes the arrivals that come before one they had to follow: an earlier event of their own
// body, or an event that their replica had acknowledged before they were sent to it.
// It walks backwards, remembering of all that comes later only what should have come soonest.
func overtakers(s stream, arrivals []arrival) []string {
	var breaches []string
	firstInBody := map[*request]arrival{}
	firstAcknowledged := map[int]arrival{} // by replica
	for _, a := range slices.Backward(arrivals) {
		overtook := func(later arrival, why string) {
			breaches = append(breaches, fmt.Sprintf("%s, key %s: %s at offset %d is before %s at %d, %s",
				s.topic, s.key, a.event().data.ID, a.offset, later.event().data.ID, later.offset, why))
		}
		if later, ok := firstInBody[a.request]; ok && later.index < a.index {
			overtook(later, "which precedes it in the body")
		} else {
			firstInBody[a.request] = a
		}
		if later, ok := firstAcknowledged[a.via.replica]; ok && later.acknowledgedAt().Before(a.via.sent) {
			overtook(later, fmt.Sprintf("which bridge %d acknowledged at %s, before it was sent there at %s",
				a.via.replica, clock(later.acknowledgedAt()), clock(a.via.sent)))
		}
		if ack, ok := a.request.acknowledgement(); ok {
			if later, ok := firstAcknowledged[ack.replica]; !ok || ack.answered.Before(later.acknowledgedAt()) {
				firstAcknowledged[ack.replica] = a
			}
		}
	}
	return breaches
}

func (a arrival) acknowledgedAt() time.Time {
	ack, _ := a.request.acknowledgement()
	return ack.answered
}

// clock is for finding the moment in a bridge's log.
func clock(t time.Time) string { return t.UTC().Format("15:04:05.000Z") }
