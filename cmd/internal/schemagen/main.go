// Schemagen writes the JSON Schemas, the AsyncAPI document and the manual's tables from the types of package schemas.
// Run it with "go generate ./schemas".
package main

import (
	"fmt"
	"os"
	"path/filepath"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: schemagen REPOSITORY")
		os.Exit(2)
	}
	if err := run(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "schemagen:", err)
		os.Exit(1)
	}
}

func run(root string) error {
	files, err := generate(root)
	if err != nil {
		return err
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(root, name), content, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// generate returns what each generated file should hold, by its path under root.
func generate(root string) (map[string][]byte, error) {
	docs, err := readComments(filepath.Join(root, "schemas"))
	if err != nil {
		return nil, err
	}
	examples, err := sampleExamples()
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{
		"schemas/event.json":    encode(eventDocument(docs)),
		"schemas/asyncapi.json": encode(asyncAPIDocument(docs, examples)),
	}
	for _, t := range eventTopics() {
		files["schemas/fields/"+t.Name+".json"] = encode(topicDocument(docs, t))
	}
	for page, blocks := range manualBlocks(docs, examples) {
		text, err := os.ReadFile(filepath.Join(root, page))
		if err != nil {
			return nil, err
		}
		if files[page], err = fillBlocks(text, blocks); err != nil {
			return nil, fmt.Errorf("%s: %w", page, err)
		}
	}
	return files, nil
}
