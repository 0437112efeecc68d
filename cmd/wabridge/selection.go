package main

import (
	"slices"
	"strings"

	"github.com/wabridge/wabridge/topics"
)

// selection is where the records of some fields are.
type selection struct {
	topics []string
	// sharers are the fields whose events must be picked out of the unknown topic.
	sharers []string
	// former are the topics that those may have had before WABRIDGE_TOPIC_FIELDS left them out.
	former []string
	// sifted names the unknown topic, unless all of it or none is wanted.
	sifted string
}

func selectFields(layout topics.Layout, fields []string) (s selection) {
	for _, field := range slices.Compact(slices.Sorted(slices.Values(fields))) {
		if layout.SharesUnknown(field) {
			s.sharers, s.former = append(s.sharers, field), append(s.former, layout.Topic(field))
		} else {
			s.topics = append(s.topics, layout.Topic(field))
		}
	}
	if len(s.sharers) > 0 && !slices.Contains(fields, topics.Unknown) {
		s.sifted = layout.Topic(topics.Unknown)
		s.topics = append(s.topics, s.sifted)
	}
	return s
}

// has reports whether a record of the selection's topics is of one of its fields.
func (s selection) has(r topics.Record) bool {
	if r.Topic != s.sifted {
		return true
	}
	fieldAndKind := strings.TrimPrefix(r.Header("ce_type"), "whatsapp.")
	return slices.Contains(s.sharers, fieldAndKind[:max(strings.LastIndex(fieldAndKind, "."), 0)])
}

// eventFields may be named whether or not they have a topic of their own.
func eventFields(layout topics.Layout) []string {
	layout.Fields = nil
	return layout.EventFields()
}

// readableFields are all that may have records.
func readableFields(layout topics.Layout) []string {
	return append(eventFields(layout), topics.DeadLetter, topics.Raw)
}
