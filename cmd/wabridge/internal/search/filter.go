package search

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/wabridge/wabridge/schemas"
)

// Filter narrows what tail, replay and find take. An event must fit one item of each list that is not empty.
type Filter struct {
	// Since and Until bound the time of writing to Kafka, and are for the reader to apply. Zero is no bound.
	Since, Until time.Time
	WABAs        []Term
	// Numbers are the business's, each by its ID or its phone number.
	Numbers      []Term
	Kinds, Types []string
	// Users are found wherever an event holds them.
	Users []Term
	// MessageIDs are compared with message_id.
	MessageIDs []Term
}

// Kinds lists what a filter's Kinds may hold.
func Kinds() []string {
	kinds := []string{string(schemas.KindChange)}
	for _, field := range schemas.Fields() {
		for _, kind := range field.Kinds {
			kinds = append(kinds, string(kind))
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(kinds)))
}

// IsOpen reports whether the filter keeps every record of its times.
func (f Filter) IsOpen() bool {
	return len(f.WABAs)+len(f.Numbers)+len(f.Kinds)+len(f.Types)+len(f.Users)+len(f.MessageIDs) == 0
}

// KeepsEvent reports whether a record's value fits. Unless the filter is open, it fails for one that is no event.
func (f Filter) KeepsEvent(value []byte) (bool, error) {
	if f.IsOpen() {
		return true, nil
	}
	head, err := headOf(value)
	return err == nil && f.keeps(head, value), err
}

func (f Filter) keeps(e eventHead, value []byte) bool {
	return fits(f.WABAs, func(t Term) bool { return t.equals(e.WABAID) }) &&
		fits(f.Numbers, func(t Term) bool { return t.equals(e.PhoneNumberID) || t.equals(e.BusinessPhone) }) &&
		fits(f.Kinds, func(kind string) bool { return kind == e.Kind }) &&
		fits(f.Types, func(name string) bool { return strings.EqualFold(name, e.Type) }) &&
		fits(f.MessageIDs, func(t Term) bool { return t.equals(e.MessageID) }) &&
		fits(f.Users, func(t Term) bool { return !t.equals(e.BusinessPhone) && t.InEvent(value) })
}

// KeepsDelivery reports whether a body holds the filter's IDs and numbers. A delivery has no kind or type.
// One part of several is kept whatever it holds, since they may be in another.
func (f Filter) KeepsDelivery(d Delivery) bool {
	isInBody := func(t Term) bool { return d.Parts > 1 || t.InBody(d.Body) }
	return len(f.Kinds)+len(f.Types) == 0 &&
		fits(f.WABAs, isInBody) && fits(f.Numbers, isInBody) && fits(f.Users, isInBody) && fits(f.MessageIDs, isInBody)
}

func fits[T string | Term](list []T, matches func(T) bool) bool {
	return len(list) == 0 || slices.ContainsFunc(list, matches)
}

// eventHead is the members that filters and the timeline need.
type eventHead struct {
	ID            string    `json:"id"`
	Kind          string    `json:"kind"`
	Type          string    `json:"type"`
	WABAID        string    `json:"waba_id"`
	PhoneNumberID string    `json:"phone_number_id"`
	BusinessPhone string    `json:"business_phone"`
	MessageID     string    `json:"message_id"`
	OccurredAt    time.Time `json:"occurred_at"`
	ReceivedAt    time.Time `json:"received_at"`
}

func headOf(value []byte) (head eventHead, _ error) {
	if json.Unmarshal(value, &head, jsontext.AllowDuplicateNames(true)) != nil || head.Kind == "" {
		return head, fmt.Errorf("a record of %d bytes holds no event", len(value))
	}
	return head, nil
}

func (e eventHead) time() time.Time { return cmp.Or(e.OccurredAt, e.ReceivedAt) }
