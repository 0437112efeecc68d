package main

import (
	"slices"
	"strings"

	"github.com/wabridge/wabridge/schemas"
)

const (
	dialect       = "https://json-schema.org/draft/2020-12/schema"
	defsRefPrefix = "#/$defs/"
)

func eventDocument(docs comments) *schema {
	b := newBuilder(docs, defsRefPrefix)
	s := b.event()
	s.Dialect, s.Title, s.Defs = dialect, "wabridge event", b.defs
	return s
}

// topicDocument is a union that code generators can tell apart by kind. Each branch is a whole event,
// because they make nameless or ill-typed classes of members that branches share.
func topicDocument(docs comments, t topic) *schema {
	b := newBuilder(docs, defsRefPrefix)
	s := &schema{Dialect: dialect, Title: "wabridge event: " + t.Name, Description: t.Summary, Type: typeNames{"object"}, Defs: b.defs}
	add := func(name string, branch *schema) {
		b.defs[name] = branch
		s.OneOf = append(s.OneOf, &schema{Ref: defsRefPrefix + name})
	}
	for _, kind := range t.describedKinds() {
		add(branchName(kind), b.eventOfKind(t, kind))
	}
	add("OtherEvent", b.eventOfOtherKind(t))
	return s
}

// branchName makes UserActionEvent of user_action. Generated types take their names from it.
func branchName(kind schemas.Kind) (name string) {
	for word := range strings.SplitSeq(string(kind), "_") {
		name += strings.ToUpper(word[:1]) + word[1:]
	}
	return name + "Event"
}

func (b *builder) eventOn(t topic) *schema {
	s := b.event()
	if t.Name != unknown {
		s.Properties["field"].Const = exactly(t.Name).Const
	}
	return s
}

func (b *builder) eventOfKind(t topic, kind schemas.Kind) *schema {
	s := b.eventOn(t)
	s.Description = b.docs["Kind="+string(kind)]
	s.Properties["kind"].Const = exactly(string(kind)).Const
	s.Properties["data"] = b.data(t, kind)
	return s
}

// eventOfOtherKind keeps the union open. It says only what kind and data are not: generators make nothing of "not",
// and given the types string and object they would let this branch survive every test of kind, and hide the typed data.
func (b *builder) eventOfOtherKind(t topic) *schema {
	s := b.eventOn(t)
	s.Description = "An event of a kind that is not usual on this topic, or that a later release adds."
	// With a name it becomes a class in Python. As Any or str it would keep mypy from narrowing the union at all.
	s.Properties["kind"] = &schema{Ref: defsRefPrefix + "OtherKind"}
	b.defs["OtherKind"] = &schema{
		Description: "A string, and none of the kinds that have a branch of their own.",
		Not:         &schema{AnyOf: []*schema{{Enum: t.describedKinds()}, anyTypeBut("string")}},
	}
	s.Properties["data"] = &schema{Description: "An object of any shape.", Not: anyTypeBut("object")}
	return s
}

func anyTypeBut(name string) *schema {
	all := []string{"array", "boolean", "null", "number", "object", "string"}
	return ofType(slices.DeleteFunc(all, func(other string) bool { return other == name })...)
}
