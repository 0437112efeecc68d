package main

import (
	"cmp"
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
	problem := times.check()
	terms := func(flag string, values []string) []search.Term {
		terms, err := termsOf(cmd, flag, values)
		problem = cmp.Or(problem, err)
		return terms
	}
	words := func(flag string, values []string) (words []string) {
		for i := range terms(flag, values) {
			words = append(words, strings.TrimSpace(values[i]))
		}
		return words
	}
	filter := search.Filter{
		Since: times.since.Time, Until: times.until.Time,
		WABAs: terms("waba", f.wabas), Numbers: terms("phone-number-id", f.numbers),
		Kinds: words("kind", f.kinds), Types: words("type", f.types),
		Users: terms("user", f.users), MessageIDs: terms("message-id", f.messageIDs),
	}
	return filter, cmp.Or(problem, checkChoices("kind", filter.Kinds, search.Kinds()))
}

// termsOf refuses an empty value: an unset shell variable must not widen a command to everything.
func termsOf(cmd *cobra.Command, flag string, values []string) (terms []search.Term, _ error) {
	if cmd.Flags().Changed(flag) && len(values) == 0 {
		values = []string{""}
	}
	for _, value := range values {
		term, err := search.ParseTerm(value)
		if err != nil {
			return nil, usagef("--%s has an empty value", flag)
		}
		terms = append(terms, term)
	}
	return terms, nil
}
