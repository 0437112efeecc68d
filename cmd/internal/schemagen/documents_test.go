package main

import (
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/santhosh-tekuri/jsonschema/v6"
)

// The AsyncAPI parser does not look inside the examples of a version 3 document.
func TestAsyncAPIExamplesFitTheirMessages(t *testing.T) {
	docs, err := readComments(root + "/schemas")
	if err != nil {
		t.Fatal(err)
	}
	examples, err := sampleExamples()
	if err != nil {
		t.Fatal(err)
	}
	document := asyncAPIDocument(docs, examples)
	compiler := jsonschema.NewCompiler()
	compiler.DefaultDraft(jsonschema.Draft7) // which AsyncAPI's dialect extends
	if err := compiler.AddResource("file:///asyncapi.json", parse(t, encode(document))); err != nil {
		t.Fatal(err)
	}
	check := func(pointer string, value []byte) {
		compiled, err := compiler.Compile("file:///asyncapi.json#" + pointer)
		if err == nil {
			err = compiled.Validate(parse(t, value))
		}
		if err != nil {
			t.Errorf("%s: %v", pointer, err)
		}
	}
	for topic, channel := range document.Channels {
		for name, message := range channel.Messages {
			for _, e := range message.Examples {
				check("/channels/"+topic+"/messages/"+name+"/payload", e.Payload)
				check("/channels/"+topic+"/messages/"+name+"/headers", marshal(t, e.Headers))
			}
		}
	}
}

// The codes are not exported, so they are read from the source: constants named code…, and failures of package auth.
var (
	codeInSource   = regexp.MustCompile(`(?:\bcode[A-Z]\w* += |Failure\{\s*(?:Code: +)?)"([a-z_]+)"`)
	codeInDocument = regexp.MustCompile("`([a-z_]+)`")
)

func TestOpenAPINamesTheRefusalCodesOfTheBridge(t *testing.T) {
	var source []byte
	files := os.DirFS(root)
	err := fs.WalkDir(files, "bridge", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		text, err := fs.ReadFile(files, name)
		source = append(source, text...)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	document, err := fs.ReadFile(files, "schemas/openapi.yaml")
	if err != nil {
		t.Fatal(err)
	}
	_, responses, _ := strings.Cut(string(document), "\n  responses:\n")
	want, got := captures(codeInSource, string(source)), captures(codeInDocument, responses)
	if diff := cmp.Diff(want, got); diff != "" || len(want) == 0 {
		t.Errorf("of %d refusal codes (-bridge +document):\n%s", len(want), diff)
	}
}

func captures(pattern *regexp.Regexp, text string) (found []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	slices.Sort(found)
	return slices.Compact(found)
}
