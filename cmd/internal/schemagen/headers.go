package main

// header is a Kafka record header. Its value is text unless its description says otherwise.
type header struct {
	name, description string
	optional          bool
}

var traceparent = header{name: "traceparent", description: "The W3C trace context of the write's span; with traces off, the request's, if it had a valid one.", optional: true}

var eventHeaders = []header{
	{name: "ce_specversion", description: "`1.0`, the CloudEvents version."},
	{name: "ce_id", description: "The event's `id`."},
	{name: "ce_source", description: "`/wabridge/<provider>`."},
	{name: "ce_type", description: "`whatsapp.<field>.<kind>`, whatever the topic prefix."},
	{name: "ce_time", description: "The event's `occurred_at`, else its `received_at`."},
	{name: "content-type", description: "`application/json`."},
	traceparent,
	{name: "__value_schema_id", description: "Only with a Schema Registry, and not text: a zero byte, then the schema's ID in four big-endian bytes.", optional: true},
	{name: "replayed_from", description: "Only on a copy made by `wabridge replay`: the original's `<topic>/<partition>/<offset>`.", optional: true},
}

var deliveryHeaders = []header{
	{name: "format_version", description: "`1`, the version of this record format."},
	{name: "provider", description: "Whose route took the request."},
	{name: "endpoint", description: "The last part of the route, if it had one.", optional: true},
	{name: "received_at", description: "When the request came, in RFC 3339."},
	{name: "part", description: "Which piece of the body this record holds, from 1."},
	{name: "parts", description: "How many pieces there are."},
	traceparent,
}

var faultHeaders = []header{
	{name: "reason", description: "Dead letters only: why the body could not be read or written whole."},
	{name: "detail", description: "Dead letters only: the place and the cause, never the sender's text."},
}

func headersSchema(headers []header) *schema {
	s := &schema{Description: "The record's headers.", Type: typeNames{"object"}, Properties: map[string]*schema{}}
	for _, h := range headers {
		s.Properties[h.name] = &schema{Description: h.description, Type: typeNames{"string"}}
		if !h.optional {
			s.Required = append(s.Required, h.name)
		}
	}
	return s
}
