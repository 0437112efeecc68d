package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/search"
)

const filterHelp = `An event must fit every filter, and one of the values of each: repeat a flag, or use commas.
A phone number has its country code, and may have +, 00, spaces, dashes and brackets.`

// filterFlags narrow the events of tail, replay and find.
type filterFlags struct{ wabas, numbers, kinds, types, users, messageIDs []string }

func (f *filterFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.wabas, "waba", nil, "only events of these accounts, by `ID`")
	flags.StringSliceVar(&f.numbers, "phone-number-id", nil, "only events of these business numbers, by `ID` or phone number")
	flags.StringSliceVar(&f.kinds, "kind", nil, "only events of these `kinds`, such as message or status")
	flags.StringSliceVar(&f.types, "type", nil, "only events of these `types`, such as text or failed")
	flags.StringSliceVar(&f.users, "user", nil, "only events that hold these users, by phone number or user `ID`")
	flags.StringSliceVar(&f.messageIDs, "message-id", nil, "only these messages and their statuses, by `ID`")
}

// filter joins the flags and the times, and makes a wrong call of any that cannot be meant.
func (f *filterFlags) filter(cmd *cobra.Command, times timeFlags) (search.Filter, error) {
	problems := []error{times.check()}
	terms := func(flag string, values []string) (terms []search.Term) {
		for _, value := range values {
			if term, err := search.ParseTerm(value); err == nil {
				terms = append(terms, term)
			}
		}
		// An unset shell variable must not widen the filter to everything.
		if cmd.Flags().Changed(flag) && len(terms) < max(1, len(values)) {
			problems = append(problems, usagef("--%s has an empty value", flag))
		}
		return terms
	}
	words := func(flag string, values []string) (words []string) {
		terms(flag, values)
		for _, value := range values {
			words = append(words, strings.TrimSpace(value))
		}
		return slices.DeleteFunc(words, func(word string) bool { return word == "" })
	}
	filter := search.Filter{
		Since: times.since.Time, Until: times.until.Time,
		WABAs: terms("waba", f.wabas), Numbers: terms("phone-number-id", f.numbers),
		Kinds: words("kind", f.kinds), Types: words("type", f.types),
		Users: terms("user", f.users), MessageIDs: terms("message-id", f.messageIDs),
	}
	return filter, errors.Join(append(problems, checkChoices("kind", filter.Kinds, search.Kinds()))...)
}
