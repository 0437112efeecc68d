package main

import (
	"slices"
	"strconv"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

const (
	bindingVersion   = "0.5.0"
	schemaRefPrefix  = "#/components/schemas/"
	defaultRetention = 720 * time.Hour
)

var (
	deadLetterTopic = topic{Name: "dead_letter", Summary: "Authentic bodies that could not be read or written whole."}
	rawTopic        = topic{Name: "raw", Summary: "Every authentic body, when archiving is on."}
)

func asyncAPIDocument(docs comments, examples examples) asyncAPI {
	b := newBuilder(docs, schemaRefPrefix)
	b.defs["Event"] = b.event()
	b.defs["EventHeaders"] = headersSchema(eventHeaders)
	b.defs["EventKey"] = &schema{
		Description: "`<waba_id>:<phone_number_id>`. Without that ID the second part is `+<business_phone>`. Either part may be empty.",
		Type:        typeNames{"string"},
	}
	document := asyncAPI{
		Version: "3.1.0",
		Info: info{
			Title:   "wabridge topics",
			Version: strconv.Itoa(schemas.Version),
			Description: "WhatsApp webhooks as Kafka records. Delivery is at least once, and a repeated event has the same id. " +
				"Partitions and retention are the defaults with which the bridge creates a topic.",
		},
		Servers: map[string]server{
			"dev": {Host: "127.0.0.1:9092", Protocol: "kafka", Description: "The broker inside `wabridge dev`."},
		},
		Channels:   map[string]channel{},
		Operations: map[string]operation{},
		Components: components{
			Parameters: map[string]parameter{"prefix": {Description: "The setting WABRIDGE_TOPIC_PREFIX.", Default: "whatsapp"}},
			Schemas:    b.defs,
		},
	}
	for _, t := range eventTopics() {
		messages := map[string]message{}
		for _, kind := range t.describedKinds() {
			messages[string(kind)] = b.eventMessage(t, kind, examples.events[topicKind{t.Name, kind}])
		}
		document.addTopic(t, messages)
	}
	document.addTopic(deadLetterTopic, deliveryMessages(slices.Concat(deliveryHeaders, faultHeaders), examples.deadLetter))
	document.addTopic(rawTopic, deliveryMessages(deliveryHeaders, examples.raw))
	return document
}

func (d asyncAPI) addTopic(t topic, messages map[string]message) {
	d.Channels[t.Name] = channel{
		Address:     "{prefix}." + t.Name,
		Description: t.Summary,
		Parameters:  map[string]reference{"prefix": {"#/components/parameters/prefix"}},
		Bindings: bindings[topicBinding]{topicBinding{
			Partitions:    t.partitions(),
			Configuration: topicConfiguration{RetentionMillis: defaultRetention.Milliseconds()},
			Version:       bindingVersion,
		}},
		Messages: messages,
	}
	d.Operations["send_"+t.Name] = operation{Action: "send", Channel: reference{"#/channels/" + t.Name}}
}

func (b *builder) eventMessage(t topic, kind schemas.Kind, examples []example) message {
	own := &schema{Properties: map[string]*schema{"kind": exactly(string(kind)), "data": b.data(t, kind)}}
	if t.Name != unknown {
		own.Properties["field"] = exactly(t.Name)
	}
	return message{
		Summary:     b.docs["Kind="+string(kind)],
		ContentType: "application/json",
		Bindings:    keyedBy(&schema{Ref: schemaRefPrefix + "EventKey"}),
		Headers:     &schema{Ref: schemaRefPrefix + "EventHeaders"},
		Payload:     &schema{AllOf: []*schema{{Ref: schemaRefPrefix + "Event"}, own}},
		Examples:    examples,
	}
}

func deliveryMessages(headers []header, e example) map[string]message {
	return map[string]message{"delivery": {
		Summary:     "A request's body byte for byte, or one piece of a body that is too large for a record.",
		ContentType: "application/octet-stream",
		Bindings:    keyedBy(&schema{Description: "The delivery's ID, which all its pieces share.", Type: typeNames{"string"}}),
		Headers:     headersSchema(headers),
		Payload:     &schema{Type: typeNames{"string"}, Format: "binary"},
		Examples:    []example{e},
	}}
}

func keyedBy(key *schema) bindings[recordBinding] {
	return bindings[recordBinding]{recordBinding{Key: key, Version: bindingVersion}}
}
