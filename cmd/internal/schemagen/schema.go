package main

import (
	"bytes"
	"encoding/json"
	"regexp"

	"github.com/wabridge/wabridge/schemas"
)

// schema is a JSON Schema. Below the root it uses only keywords that mean the same in 2020-12 and in AsyncAPI's dialect.
type schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Ref         string             `json:"$ref,omitempty"`
	Type        typeNames          `json:"type,omitempty"`
	Const       json.RawMessage    `json:"const,omitempty"`
	Enum        []schemas.Kind     `json:"enum,omitempty"`
	Format      string             `json:"format,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	Required    []string           `json:"required,omitempty"`
	Properties  map[string]*schema `json:"properties,omitempty"`
	Items       *schema            `json:"items,omitempty"`
	AllOf       []*schema          `json:"allOf,omitempty"`
	AnyOf       []*schema          `json:"anyOf,omitempty"`
	OneOf       []*schema          `json:"oneOf,omitempty"`
	Not         *schema            `json:"not,omitempty"`
	Defs        map[string]*schema `json:"$defs,omitempty"`
}

type typeNames []string

// MarshalJSON writes a single name bare, which more code generators understand.
func (t typeNames) MarshalJSON() ([]byte, error) {
	if len(t) == 1 {
		return json.Marshal(t[0])
	}
	return json.Marshal([]string(t))
}

func ofType(names ...string) *schema { return &schema{Type: names} }

func exactly(value string) *schema { return &schema{Const: json.RawMessage(`"` + value + `"`)} }

var (
	wordList  = regexp.MustCompile(`\[(\n *"\w+",?)+\n *\]`)
	lineBreak = regexp.MustCompile(`(,?)\n *`)
)

// encode indents a document, but keeps each list of words on one line.
func encode[Document *schema | asyncAPI](document Document) []byte {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(document); err != nil {
		panic(err) // both types hold nothing that JSON cannot
	}
	return wordList.ReplaceAllFunc(text.Bytes(), func(list []byte) []byte {
		return bytes.ReplaceAll(lineBreak.ReplaceAll(list, []byte("$1")), []byte(","), []byte(", "))
	})
}
