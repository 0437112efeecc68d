// Package schemas describes what wabridge writes to Kafka. It imports only the standard library.
//
// [Decode] turns the value of a record into an [Event], and [Event.DecodeData] gives its data a type:
// a [*Message], a [*Status], a [*TemplateStatusUpdate] and so on.
//
// Providers add keys and values without notice, and leave out keys that they document. So the lists of
// values here are not closed, and a key that is absent or null is its member's zero value.
//
// These types and their comments are also the source of the JSON Schemas ([JSONSchema]), of asyncapi.json
// and of the tables in the manual.
package schemas

//go:generate go run ../cmd/internal/schemagen ..
