// Package fit copies values into an event so that it validates against its schema and decodes in Go.
// What a key must be is read from the types of package schemas, which the schemas are made from too.
package fit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// form is the JSON type that a value must have, unless it is null.
type form uint8

const (
	anything form = iota
	text
	textOrNumber
	integer
	number
	boolean
	object
	list
)

// shape is what a Go type asks of a value.
type shape struct {
	form    form
	element *shape
	// members are in the order of their keys' lengths, and firstOfLength says where each length starts.
	members       []member
	firstOfLength []uint8
	// inData says that the name of an unknown key may settle its type. Elsewhere such a key stays as sent.
	inData  bool
	isError bool
}

type member struct {
	key   string
	shape *shape
}

var (
	asSent       = &shape{}
	untyped      = &shape{inData: true}
	untypedError = &shape{inData: true, isError: true}
	aText        = &shape{form: text}
	aScalar      = &shape{form: textOrNumber}
	anInteger    = &shape{form: integer}
	aNumber      = &shape{form: number}
	aBoolean     = &shape{form: boolean}

	itemShapes, changeShapes = dataShapes()
	extrasShape              = builder{structs: map[reflect.Type]*shape{}}.shapeOf(reflect.TypeFor[schemas.Extras](), "extras")
)

func dataShapes() (items map[schemas.Kind]*shape, changes map[string]*shape) {
	items, changes = map[schemas.Kind]*shape{}, map[string]*shape{}
	b := builder{inData: true, structs: map[reflect.Type]*shape{}}
	of := func(e schemas.Event) *shape { return b.shapeOf(reflect.TypeOf(e.NewData()), string(e.Kind)) }
	for _, field := range schemas.Fields() {
		changes[field.Name] = of(schemas.Event{Field: field.Name, Kind: schemas.KindChange})
		for _, kind := range field.Kinds {
			items[kind] = of(schemas.Event{Field: field.Name, Kind: kind})
		}
	}
	return items, changes
}

func dataShape(field string, kind schemas.Kind) *shape {
	found := itemShapes[kind]
	if kind == schemas.KindChange {
		found = changeShapes[field]
	}
	if found == nil {
		return untyped
	}
	return found
}

// of gives the shape of a member or element.
func (s *shape) of(child tape.Value) *shape {
	if s.form == list {
		return s.element
	}
	key := child.Key()
	if known := s.member(key); known != nil {
		return known
	}
	if !s.inData {
		return asSent
	}
	switch child.Kind() {
	case tape.Number:
		if namesText(key) {
			return aText
		}
	case tape.String:
		if namesNumber(key, s.isError) && toNumber(child) != nil {
			return aNumber
		}
	case tape.Object, tape.Array:
		if isElement := key == nil; isElement && s.isError || namesError(key) {
			return untypedError
		}
	}
	return untyped
}

// member gives nil for a key of no fixed type. It is asked about every key of every item, and a map took twice as long.
func (s *shape) member(key tape.Text) *shape {
	if len(key)+1 >= len(s.firstOfLength) {
		return nil
	}
	for _, m := range s.members[s.firstOfLength[len(key)]:s.firstOfLength[len(key)+1]] {
		if m.key[0] == key[0] && key.Is(m.key) {
			return m.shape
		}
	}
	return nil
}

func namesText(key tape.Text) bool {
	return key.Is("id") || key.Is("timestamp") || key.Is("expiration_timestamp") || bytes.HasSuffix(key, []byte("_id"))
}

func namesNumber(key tape.Text, inError bool) bool {
	return key.Is("latitude") || key.Is("longitude") || key.Is("quantity") || key.Is("item_price") || inError && key.Is("code")
}

func namesError(key tape.Text) bool { return key.Is("errors") || key.Is("error") }

// builder makes shapes of Go types, once at the start.
type builder struct {
	inData  bool
	structs map[reflect.Type]*shape
}

// shapeOf gives nil for a type that takes any value.
func (b builder) shapeOf(t reflect.Type, key string) *shape {
	switch t {
	case reflect.TypeFor[json.RawMessage]():
		return nil
	case reflect.TypeFor[json.Number]():
		return aNumber
	case reflect.TypeFor[schemas.Scalar](), reflect.TypeFor[schemas.Timestamp]():
		if b.inData && namesText(tape.Text(key)) {
			return aText
		}
		return aScalar
	}
	switch t.Kind() {
	case reflect.String:
		return aText
	case reflect.Bool:
		return aBoolean
	case reflect.Int, reflect.Int64:
		return anInteger
	case reflect.Float64:
		return aNumber
	case reflect.Map:
		return nil
	case reflect.Pointer:
		return b.shapeOf(t.Elem(), key)
	case reflect.Slice:
		if element := b.shapeOf(t.Elem(), key); element != nil {
			return &shape{form: list, element: element}
		}
	case reflect.Struct:
		return b.structShape(t, key)
	}
	panic(fmt.Sprintf("no shape for the %s of %q", t, key))
}

func (b builder) structShape(t reflect.Type, key string) *shape {
	if s, begun := b.structs[t]; begun {
		return s
	}
	s := &shape{form: object, inData: b.inData, isError: namesError(tape.Text(key))}
	b.structs[t] = s // content can hold an edit, which holds content
	for _, field := range reflect.VisibleFields(t) {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); !field.Anonymous {
			if typed := b.shapeOf(field.Type, key); typed != nil {
				s.members = append(s.members, member{key, typed})
			}
		}
	}
	slices.SortStableFunc(s.members, func(a, b member) int { return len(a.key) - len(b.key) })
	for i, m := range s.members {
		for len(s.firstOfLength) <= len(m.key) {
			s.firstOfLength = append(s.firstOfLength, uint8(i))
		}
	}
	s.firstOfLength = append(s.firstOfLength, uint8(len(s.members)))
	return s
}
