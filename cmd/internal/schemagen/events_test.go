package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/schemas"
)

// validators holds the schemas that package schemas embeds, by topic, with the event's own under "".
var validators = sync.OnceValues(func() (map[string]*jsonschema.Schema, error) {
	all := map[string]*jsonschema.Schema{}
	for _, t := range append(eventTopics(), topic{}) {
		text, _ := schemas.JSONSchema(t.Name)
		var err error
		if all[t.Name], err = compile(text); err != nil {
			return nil, err
		}
	}
	return all, nil
})

func compile(text []byte) (*jsonschema.Schema, error) {
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	// A compiler that knows one document and can load none proves that the document is self-contained.
	compiler := jsonschema.NewCompiler()
	compiler.UseLoader(jsonschema.SchemeURLLoader{})
	compiler.AssertFormat()
	const name = "urn:wabridge:schema"
	if err := compiler.AddResource(name, document); err != nil {
		return nil, err
	}
	return compiler.Compile(name)
}

func validate(t *testing.T, topic string, event []byte) error {
	t.Helper()
	all, err := validators()
	if err != nil {
		t.Fatal(err)
	}
	return all[topic].Validate(parse(t, event))
}

// decode does all that a Go consumer can, and gives the event as its types would write it again.
func decode(event []byte) ([]byte, error) {
	e, err := schemas.Decode(event)
	if err != nil {
		return nil, err
	}
	data, dataErr := e.DecodeData()
	extras, extrasErr := e.DecodeExtras()
	if err := errors.Join(dataErr, extrasErr); err != nil {
		return nil, err
	}
	e.Data, dataErr = json.Marshal(data)
	e.Extras, extrasErr = json.Marshal(extras)
	again, err := json.Marshal(e)
	return again, errors.Join(dataErr, extrasErr, err)
}

// misfit says why an event does not fit the event's schema, its topic's schema or its Go type.
func misfit(t *testing.T, e schemas.EncodedEvent) error {
	t.Helper()
	_, err := decode(e.JSON)
	return errors.Join(validate(t, "", e.JSON), validate(t, topicOf(e.Field), e.JSON), err)
}

func eventsOf(provider schemas.Provider, body []byte) []schemas.EncodedEvent {
	delivery := schemas.Delivery{Provider: provider, Endpoint: "shop", ReceivedAt: receivedAt, Body: body}
	return bridge.Split(delivery, bridge.Numbers{}).Events
}

func parse(t *testing.T, text []byte) any {
	t.Helper()
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

// walk visits every value inside a JSON tree. Elements of an array share the path of the array with "[]" added.
func walk(node any, path string, visit func(path string, value any, set func(any))) {
	switch node := node.(type) {
	case map[string]any:
		for key, value := range node {
			visit(path+"."+key, value, func(v any) { node[key] = v })
			walk(value, path+"."+key, visit)
		}
	case []any:
		for i, value := range node {
			visit(path+"[]", value, func(v any) { node[i] = v })
			walk(value, path+"[]", visit)
		}
	}
}
