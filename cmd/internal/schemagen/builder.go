package main

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

// builder turns Go types into schemas, and gathers the definitions that those refer to.
type builder struct {
	docs      comments
	refPrefix string
	defs      map[string]*schema
}

func newBuilder(docs comments, refPrefix string) *builder {
	return &builder{docs: docs, refPrefix: refPrefix, defs: map[string]*schema{}}
}

// member is one key of a struct's JSON.
type member struct {
	key, description string
	required         bool
	goType           reflect.Type
}

// members lists a struct's keys in order, with those of embedded structs in their place.
func (c comments) members(t reflect.Type) []member {
	var all []member
	for field := range t.Fields() {
		key, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case field.Anonymous:
			all = append(all, c.members(field.Type)...)
		case key != "-":
			all = append(all, member{key, c[t.Name()+"."+field.Name], options == "", field.Type})
		}
	}
	return all
}

// event is the schema that every event fits.
func (b *builder) event() *schema {
	s := b.object(reflect.TypeFor[schemas.Event]())
	s.Properties["schema_version"].Const = fmt.Append(nil, schemas.Version)
	s.Properties["id"].Pattern = "^[0-9a-f]{32}$"
	s.Properties["data"].Type = typeNames{"object"}
	s.Properties["original"].Type = typeNames{"object"}
	s.Properties["extras"].AnyOf = b.objectOrNull(reflect.TypeFor[schemas.Extras]()).AnyOf
	// Of a bare reference with a description, json-schema-to-typescript makes a numbered copy of the type.
	s.Properties["user"].AnyOf, s.Properties["user"].AllOf = nil, []*schema{b.define(reflect.TypeFor[schemas.User]())}
	return s
}

func (b *builder) object(t reflect.Type) *schema {
	// A provider may send null for any key. The bridge leaves out an empty member of its own.
	ours := t == reflect.TypeFor[schemas.Event]() || t == reflect.TypeFor[schemas.User]()
	s := &schema{Description: b.docs[t.Name()], Type: typeNames{"object"}, Properties: map[string]*schema{}}
	for _, m := range b.docs.members(t) {
		property := b.value(m.key, m.goType)
		property.Description = m.description
		if !ours && property.Type != nil {
			property.Type = append(property.Type, "null")
		}
		s.Properties[m.key] = property
		if m.required {
			s.Required = append(s.Required, m.key)
		}
	}
	return s
}

func (b *builder) value(key string, t reflect.Type) *schema {
	switch t {
	case reflect.TypeFor[json.RawMessage]():
		return &schema{}
	case reflect.TypeFor[json.Number]():
		return ofType("number")
	case reflect.TypeFor[time.Time]():
		return &schema{Type: typeNames{"string"}, Format: "date-time"}
	case reflect.TypeFor[schemas.Scalar]():
		return ofType("string", "number")
	case reflect.TypeFor[schemas.Timestamp]():
		if key == "timestamp" || key == "expiration_timestamp" { // the bridge converts these two
			return ofType("string")
		}
		return ofType("string", "number")
	}
	switch t.Kind() {
	case reflect.String:
		return ofType("string")
	case reflect.Bool:
		return ofType("boolean")
	case reflect.Int, reflect.Int64:
		return ofType("integer")
	case reflect.Float64:
		return ofType("number")
	case reflect.Pointer:
		return b.value(key, t.Elem())
	case reflect.Slice:
		return &schema{Type: typeNames{"array"}, Items: b.value(key, t.Elem())}
	case reflect.Map:
		return &schema{}
	case reflect.Struct:
		return b.objectOrNull(t)
	default:
		panic(fmt.Sprintf("no schema for the %s of %q", t, key))
	}
}

// define returns a reference to a struct's definition.
func (b *builder) define(t reflect.Type) *schema {
	if _, begun := b.defs[t.Name()]; !begun {
		b.defs[t.Name()] = nil // content can hold an edit, which holds content
		b.defs[t.Name()] = b.object(t)
	}
	return &schema{Ref: b.refPrefix + t.Name()}
}

// objectOrNull keeps null out of the definition, which may also be that of an event's data.
func (b *builder) objectOrNull(t reflect.Type) *schema {
	return &schema{AnyOf: []*schema{b.define(t), ofType("null")}}
}

// data gives no shape to a kind that the topic does not list: the first release accepted any, and so must every later one.
func (b *builder) data(t topic, kind schemas.Kind) *schema {
	if goType := t.dataType(kind); goType.Kind() == reflect.Struct && slices.Contains(t.kinds(), kind) {
		return b.define(goType)
	}
	return &schema{Description: "Data of no known shape.", Type: typeNames{"object"}}
}
