package main

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/topics"
)

func runSchema(t *testing.T, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	status = (&app{stdout: &out, stderr: &errs}).run(t.Context(), append([]string{"schema"}, args...))
	return status, out.String(), errs.String()
}

func TestSchemaPrintsTheSchemaOfEveryTopicOfEvents(t *testing.T) {
	calls := map[string][]string{"wabridge event": nil}
	for _, field := range (topics.Layout{}).EventFields() {
		calls["wabridge event: "+field] = []string{field}
	}
	calls["wabridge event: calls"] = []string{"acme.whatsapp.calls"}
	for title, args := range calls {
		status, stdout, stderr := runSchema(t, args...)
		var schema struct{ Title string }
		if err := json.Unmarshal([]byte(stdout), &schema); err != nil || status != 0 || schema.Title != title {
			t.Errorf("schema %v: status %d, title %q, %v; %s", args, status, schema.Title, err, stderr)
		}
	}
}

func TestSchemaOfAnUnknownFieldIsAWrongCall(t *testing.T) {
	for _, field := range []string{"mesages", "dead_letter", "../event", "whatsapp."} {
		status, stdout, stderr := runSchema(t, field)
		if status != 2 || stdout != "" || !strings.Contains(stderr, field) || !strings.Contains(stderr, ", messages, ") {
			t.Errorf("schema %s: status %d, output %q, errors %q", field, status, stdout, stderr)
		}
	}
}
