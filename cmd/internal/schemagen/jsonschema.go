package main

const dialect = "https://json-schema.org/draft/2020-12/schema"

func eventDocument(docs comments) *schema {
	b := newBuilder(docs, "#/$defs/")
	s := b.event()
	s.Dialect, s.Title, s.Defs = dialect, "wabridge event", b.defs
	return s
}

// topicDocument gives data its shape by conditions on kind, so an event of a kind that comes later still fits.
func topicDocument(docs comments, t topic) *schema {
	b := newBuilder(docs, "#/$defs/")
	s := b.event()
	s.Dialect, s.Title, s.Description, s.Defs = dialect, "wabridge event: "+t.Name, t.Summary, b.defs
	if t.Name != unknown {
		s.Properties["field"].Const = exactly(t.Name).Const
	}
	for _, kind := range t.kinds() {
		s.AllOf = append(s.AllOf, &schema{
			If:   having("kind", exactly(string(kind))),
			Then: having("data", b.data(t, kind)),
		})
	}
	return s
}
