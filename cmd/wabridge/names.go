package main

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/wabridge/wabridge/topics"
)

// checkChoices makes a name that is not known a wrong call, and suggests the nearest one.
func checkChoices(what string, given, known []string) error {
	for _, name := range given {
		if slices.Contains(known, name) {
			continue
		}
		_, plain := splitTopic(strings.ToLower(name))
		nearest := slices.MinFunc(known, func(a, b string) int {
			return levenshtein.ComputeDistance(plain, a) - levenshtein.ComputeDistance(plain, b)
		})
		if levenshtein.ComputeDistance(plain, nearest) > len(nearest)/3+1 && !strings.HasPrefix(nearest, plain) {
			return usagef("unknown %s %q; there are: %s", what, name, strings.Join(slices.Compact(slices.Sorted(slices.Values(known))), ", "))
		}
		return usagef("unknown %s %q; did you mean %q?", what, name, nearest)
	}
	return nil
}

// fieldsNamed takes each name for one of the known fields, or for the whole name of its topic.
func fieldsNamed(layout topics.Layout, names, known []string) ([]string, error) {
	var fields []string
	for _, name := range names {
		field := name
		if !slices.Contains(known, field) {
			field = strings.TrimPrefix(name, layout.Topic(""))
		}
		if err := checkChoices("field", []string{field}, known); err != nil {
			if prefix, last := splitTopic(name); prefix != "" && slices.Contains(known, last) {
				return nil, usagef("%q is not under the prefix %q; to read it, set WABRIDGE_TOPIC_PREFIX=%s", name, layout.Prefix, prefix)
			}
			return nil, err
		}
		if field == allName && !slices.Contains(eventFields(layout), allName) {
			field = allFields
		}
		fields = append(fields, field)
	}
	return fields, nil
}

// splitTopic cuts a name at its last dot.
func splitTopic(name string) (prefix, field string) {
	dot := strings.LastIndex(name, ".")
	return name[:max(dot, 0)], name[dot+1:]
}

var topicNamePattern = regexp.MustCompile(`^[\w.-]{1,249}$`)

// checkTarget refuses what cannot be meant as a topic for events.
func checkTarget(name string, layout topics.Layout) error {
	switch extension := strings.ToLower(path.Ext(name)); {
	case strings.Contains(name, ":"):
		// A URL may hold a secret, so it is not quoted.
		return usagef("--to takes a topic; to post events to a URL, use 'wabridge tail --since TIME --exit-at-end --forward-to URL'")
	case extension == ".json" || extension == ".jsonl" || extension == ".ndjson":
		return usagef("--to takes a topic; for a file, use --to - > %s", name)
	case holdsDeliveries(strings.TrimPrefix(name, layout.Topic(""))):
		return usagef("--to: %s holds deliveries, not events", name)
	case slices.Contains(eventFields(layout), name):
		return usagef("--to takes a topic, and %s is a field; its consumers read %s", name, selectFields(layout, []string{name}).topics[0])
	case !topicNamePattern.MatchString(name) || strings.Trim(name, ".") == "":
		return usagef("--to: %q cannot name a topic, which takes 1 to 249 letters, digits, dots, dashes and underscores", name)
	}
	return nil
}
