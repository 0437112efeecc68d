package main

import (
	"reflect"
	"slices"

	"github.com/wabridge/wabridge/schemas"
)

// topic is a topic of events: a field's own, or the one for all other fields.
type topic schemas.Field

const unknown = "unknown"

func eventTopics() []topic {
	var all []topic
	for _, field := range schemas.Fields() {
		all = append(all, topic(field))
	}
	return append(all, topic{Name: unknown, Summary: "Any other field, with its name as sent."})
}

func topicOf(field string) string {
	if slices.ContainsFunc(schemas.Fields(), func(f schemas.Field) bool { return f.Name == field }) {
		return field
	}
	return unknown
}

func (t topic) kinds() []schemas.Kind {
	return append(slices.Clone(t.Kinds), schemas.KindChange)
}

// describedKinds adds every kind to the unknown topic, which also takes the known fields that are given no topic.
func (t topic) describedKinds() []schemas.Kind {
	if t.Name == unknown {
		return everyKind()
	}
	return t.kinds()
}

func everyKind() (all []schemas.Kind) {
	for _, t := range eventTopics() {
		all = append(all, t.kinds()...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// dataType asks the decoder itself, so that no second table can disagree with it.
func (t topic) dataType(kind schemas.Kind) reflect.Type {
	data, err := schemas.Event{Field: t.Name, Kind: kind, Data: []byte("{}")}.DecodeData()
	if err != nil {
		panic(err) // every type accepts an empty object
	}
	return reflect.TypeOf(data).Elem()
}

// partitions is the count that the bridge creates by default.
func (t topic) partitions() int {
	if t.AccountLevel {
		return 1
	}
	return 6
}
