package splittest

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/wabridge/wabridge/schemas"
)

// fits checks an event as its consumers would: with a strict parser, its topic's schema and the Go types.
func fits(event schemas.Event, text []byte) error {
	if !jsontext.Value(text).IsValid() {
		return errors.New("the event has a key twice")
	}
	tree, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		return err
	}
	compile, known := topicSchemas[event.Field]
	if !known {
		compile = topicSchemas["unknown"]
	}
	schema, err := compile()
	if err != nil {
		return err
	}
	_, dataErr := event.DecodeData()
	extras, extrasErr := event.DecodeExtras()
	for pointer := range extras.Unfit {
		err = errors.Join(err, leadsToAGap(tree, pointer))
	}
	return errors.Join(schema.Validate(tree), dataErr, extrasErr, err)
}

var topicSchemas = func() map[string]func() (*jsonschema.Schema, error) {
	all := map[string]func() (*jsonschema.Schema, error){}
	for _, field := range append(schemas.Fields(), schemas.Field{Name: "unknown"}) {
		all[field.Name] = sync.OnceValues(func() (*jsonschema.Schema, error) { return compileSchema(field.Name) })
	}
	return all
}()

func compileSchema(field string) (*jsonschema.Schema, error) {
	text, _ := schemas.JSONSchema(field)
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	if err := compiler.AddResource("urn:wabridge:event", document); err != nil {
		return nil, err
	}
	return compiler.Compile("urn:wabridge:event")
}

// leadsToAGap checks that a pointer of extras.unfit names an empty place in the event.
func leadsToAGap(node any, pointer string) error {
	for step := range strings.SplitSeq(strings.TrimPrefix(pointer, "/"), "/") {
		index, err := strconv.Atoi(step)
		if object, ok := node.(map[string]any); ok {
			node = object[step]
		} else if list, ok := node.([]any); ok && err == nil && index < len(list) {
			node = list[index]
		} else {
			return fmt.Errorf("the pointer %s leads out of the event", pointer)
		}
	}
	if node != nil {
		return fmt.Errorf("%s is unfit, yet the event has %v there", pointer, node)
	}
	return nil
}
