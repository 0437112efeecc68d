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
		// A topic's whole name is a likely slip for its field.
		plain := strings.ToLower(name[strings.LastIndex(name, ".")+1:])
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

var topicNamePattern = regexp.MustCompile(`^[\w.-]{1,249}$`)

// checkTarget refuses what cannot be meant as a topic for events.
func checkTarget(name string, layout topics.Layout) error {
	switch extension := strings.ToLower(path.Ext(name)); {
	case extension == ".json" || extension == ".jsonl" || extension == ".ndjson":
		return usagef("--to takes a topic; for a file, use --to - > %s", name)
	case name == layout.Topic(topics.DeadLetter) || name == layout.Topic(topics.Raw):
		return usagef("--to: %s holds deliveries, not events", name)
	case !topicNamePattern.MatchString(name) || strings.Trim(name, ".") == "":
		return usagef("--to: %q cannot name a topic, which takes 1 to 249 letters, digits, dots, dashes and underscores", name)
	}
	return nil
}
