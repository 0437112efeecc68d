package schemas

import "embed"

//go:embed event.json fields/*.json
var documents embed.FS

// JSONSchema returns the JSON Schema (2020-12) of a field's events, which refers to no other document.
// The field "" gives the schema that every event fits, and "unknown" that of the topic for all other fields.
func JSONSchema(field string) ([]byte, bool) {
	name := "fields/" + field + ".json"
	if field == "" {
		name = "event.json"
	}
	schema, err := documents.ReadFile(name)
	return schema, err == nil
}
