package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/wabridge/wabridge/schemas"
)

// table is the rows of a Markdown table, its heading first.
type table [][]string

// block is a generated part of a page.
type block interface{ markdown() string }

// manualBlocks gives the blocks of each page, by the names in the page's markers.
func manualBlocks(docs comments, examples examples) map[string]map[string]block {
	return map[string]map[string]block{
		"docs/event.md": {
			"example": listing(examples.events[topicKind{"messages", schemas.KindMessage}][0].Payload),
			"members": membersTable(docs, reflect.TypeFor[schemas.Event]()),
			"user":    membersTable(docs, reflect.TypeFor[schemas.User]()),
			"extras":  membersTable(docs, reflect.TypeFor[schemas.Extras]()),
		},
		"docs/topics.md": {
			"topics":           topicsTable(),
			"event headers":    headersTable(eventHeaders),
			"delivery headers": headersTable(slices.Concat(deliveryHeaders, faultHeaders)),
		},
		"docs/consuming.md": {"types": typesTable()},
	}
}

func membersTable(docs comments, t reflect.Type) table {
	rows := table{{"Key", "Meaning"}}
	for _, m := range docs.members(t) {
		key := code(m.key)
		if m.required {
			key = "**" + key + "**"
		}
		rows = append(rows, []string{key, m.description})
	}
	return rows
}

func topicsTable() table {
	rows := table{{"Topic, after the prefix", "Holds", "Kinds besides `change`", "Partitions"}}
	for _, t := range append(eventTopics(), deadLetterTopic, rawTopic) {
		name := code(t.Name)
		if t.Name != deadLetterTopic.Name && t.Name != rawTopic.Name {
			name = fmt.Sprintf("[%s](../schemas/fields/%s.json)", name, t.Name)
		}
		var kinds []string
		for _, kind := range t.Kinds {
			kinds = append(kinds, code(string(kind)))
		}
		rows = append(rows, []string{name, t.Summary, strings.Join(kinds, ", "), strconv.Itoa(t.partitions())})
	}
	return rows
}

func headersTable(headers []header) table {
	rows := table{{"Header", "Value"}}
	for _, h := range headers {
		rows = append(rows, []string{code(h.name), h.description})
	}
	return rows
}

func typesTable() table {
	var items, changes table
	seen := map[schemas.Kind]bool{}
	for _, t := range eventTopics() {
		for _, kind := range t.Kinds {
			if !seen[kind] {
				items = append(items, []string{code(string(kind)), "any", code("*" + t.dataType(kind).Name())})
			}
			seen[kind] = true
		}
		if goType := t.dataType(schemas.KindChange); goType != reflect.TypeFor[schemas.Untyped]() {
			changes = append(changes, []string{"`change`", code(t.Name), code("*" + goType.Name())})
		}
	}
	slices.SortFunc(items, slices.Compare)
	return slices.Concat(table{{"Kind", "Field", "Type"}}, items, changes, table{{"any other", "", "`*Untyped`"}})
}

func code(text string) string { return "`" + text + "`" }

func (t table) markdown() string {
	lines := make([]string, len(t))
	for i, row := range t {
		lines[i] = "| " + strings.Join(row, " | ") + " |\n"
	}
	rule := strings.Repeat("|---", len(t[0])) + "|\n"
	return strings.Join(slices.Insert(lines, 1, rule), "")
}

// listing is JSON to be shown indented.
type listing json.RawMessage

func (l listing) markdown() string {
	var text bytes.Buffer
	if err := json.Indent(&text, l, "", "  "); err != nil {
		panic(err) // the bridge wrote it
	}
	return "```json\n" + text.String() + "\n```\n"
}

// fillBlocks replaces what lies between each block's two markers.
func fillBlocks(page []byte, blocks map[string]block) ([]byte, error) {
	const end = "<!-- end -->"
	for name, content := range blocks {
		start := "<!-- generated: " + name + " -->\n"
		before, rest, _ := bytes.Cut(page, []byte(start))
		_, after, found := bytes.Cut(rest, []byte(end))
		if !found {
			return nil, fmt.Errorf("no place for a generated part: want %q and then %q", start, end)
		}
		page = slices.Concat(before, []byte(start+content.markdown()+end), after)
	}
	return page, nil
}
