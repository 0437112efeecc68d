package main

import (
	"fmt"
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
	// pattern stands for the topics if all fields are wanted.
	pattern string
}

const (
	// allName is what people call allFields, unless a field has that name.
	allName = "all"
	// allFields stands for every field of events.
	allFields = "*"
)

func selectFields(layout topics.Layout, fields []string) (s selection) {
	if slices.Contains(fields, allFields) {
		fields = slices.DeleteFunc(slices.Concat(fields, eventFields(layout)), func(field string) bool { return field == allFields })
		s.pattern = layout.Topic(allFields)
	}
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

// checkPresent fails if a topic that was asked for by name does not exist.
func (s selection) checkPresent(reader *topics.Reader) error {
	absent := reader.Absent()
	if s.pattern != "" {
		// An operator who makes the topics may leave out those of unused fields.
		if len(absent) < len(s.topics) {
			return nil
		}
		absent = []string{s.pattern}
	}
	if len(absent) == 0 {
		return nil
	}
	also := "has written there"
	if strings.HasSuffix(absent[0], "."+topics.Raw) {
		also = "runs with WABRIDGE_ARCHIVE_RAW=true"
	}
	return fmt.Errorf("there is no topic %s: check WABRIDGE_TOPIC_PREFIX and WABRIDGE_TOPIC_FIELDS, and that the bridge %s", strings.Join(absent, ", "), also)
}

func holdsDeliveries(field string) bool { return field == topics.DeadLetter || field == topics.Raw }

// eventFields may be named whether or not they have a topic of their own.
func eventFields(layout topics.Layout) []string {
	layout.Fields = nil
	return layout.EventFields()
}

// readableFields are all that may have records, and the name for all fields.
func readableFields(layout topics.Layout) []string {
	return append(eventFields(layout), topics.DeadLetter, topics.Raw, allName)
}
