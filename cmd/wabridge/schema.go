package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics"
)

func (a *app) schemaCommand() *cobra.Command {
	fields := topics.Layout{}.EventFields()
	return &cobra.Command{
		Use:   "schema [FIELD]",
		Short: "Print the JSON Schema of the event, or of one field's events",
		Long: `Print a JSON Schema (2020-12) that refers to no other document.

With no field it is the schema that every event fits. A field's schema also gives the keys and types of data.
A FIELD may also be a topic's name. The schema of "unknown" serves for that topic and for those of WABRIDGE_EXTRA_FIELDS.`,
		Example:           "  wabridge schema\n  wabridge schema messages > messages.schema.json",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(fields, cobra.ShellCompDirectiveNoFileComp),
		RunE: func(_ *cobra.Command, args []string) error {
			field := strings.Join(args, "")
			// A topic has the same schema under any prefix.
			if _, last := splitTopic(field); slices.Contains(fields, last) {
				field = last
			}
			schema, ok := schemas.JSONSchema(field)
			if !ok {
				return usagef("unknown field %q; the fields are %s", field, strings.Join(fields, ", "))
			}
			_, err := a.stdout.Write(schema)
			return err
		},
	}
}
