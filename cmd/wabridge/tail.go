package main

import (
	"cmp"
	"context"
	"encoding/json"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/topics"
)

type tailOptions struct{ fromBeginning, exitAtEnd, asJSON bool }

func (a *app) tailCommand() *cobra.Command {
	var o tailOptions
	cmd := &cobra.Command{
		Use:   "tail [FIELD...]",
		Short: "Show events and dead letters as they arrive",
		Long: `Show events and dead letters as they arrive, one line each. It joins no consumer group.

With no FIELD it reads every event topic and the dead letters. A FIELD may also be dead_letter or raw.
With --json an event is printed as it is stored. A delivery's body need be neither JSON nor one line,
so it is printed inside an object that also has its headers.`,
		Example: `  wabridge tail
  wabridge tail dead_letter --from-beginning --exit-at-end
  wabridge tail messages --json | jq .data`,
		RunE: func(cmd *cobra.Command, fields []string) error { return a.tail(cmd.Context(), fields, o) },
	}
	cmd.Flags().BoolVar(&o.fromBeginning, "from-beginning", false, "first show what the topics hold already")
	cmd.Flags().BoolVar(&o.exitAtEnd, "exit-at-end", false, "do not wait for new records")
	cmd.Flags().BoolVar(&o.asJSON, "json", false, "print JSON lines")
	return cmd
}

func (a *app) tail(ctx context.Context, fields []string, o tailOptions) error {
	s, err := a.settings(clientDefaults)
	if err != nil {
		return err
	}
	layout := s.Layout()
	if err := checkChoices("field", fields, readableFields(layout)); err != nil {
		return err
	}
	from := selectFields(layout, fields)
	shown := strings.Join(from.topics, ", ")
	if len(fields) == 0 {
		from, shown = selectFields(layout, append(layout.EventFields(), topics.DeadLetter)), layout.Topic("*")
	}
	notes := &progress{out: a.stderr}
	reader, err := topics.OpenReader(ctx, s.Cluster(), topics.Range{Topics: from.topics, Optional: from.former, Warn: notes.warn})
	if err != nil {
		return err
	}
	defer reader.Close()

	absent := reader.Absent()
	if len(fields) == 0 {
		// An operator who makes the topics may leave out those of unused fields.
		if absent = nil; len(reader.Absent()) == len(from.topics) {
			absent = []string{shown}
		}
	}
	if len(absent) > 0 {
		if o.exitAtEnd {
			return noSuchTopics(absent)
		}
		notes.warn(noSuchTopics(absent).Error())
	}

	t := tailing{recordPrinter: newRecordPrinter(a.stdout), layout: layout, from: from, asJSON: o.asJSON}
	if o.fromBeginning {
		err = reader.Records(ctx, t.show, t.flush)
	} else if o.exitAtEnd {
		notes.warn("without --from-beginning, --exit-at-end has nothing to show")
	}
	if err == nil && !o.exitAtEnd {
		notes.sayf("Waiting for new records on %s. Ctrl-C stops.", shown)
		err = reader.Follow(ctx, t.show, t.flush)
	}
	if ctx.Err() != nil {
		// Following has no other end.
		if err = nil; o.exitAtEnd {
			err = errInterrupted
		}
	}
	err = cmp.Or(err, t.flush(ctx))
	notes.sayf("Showed %s.", counted(t.lines, "record"))
	return err
}

// tailing words records for tail.
type tailing struct {
	*recordPrinter
	layout topics.Layout
	from   selection
	asJSON bool
}

func (t tailing) show(_ context.Context, r topics.Record) error {
	switch {
	case !t.from.has(r):
		return nil
	case r.Topic == t.layout.Topic(topics.DeadLetter), r.Topic == t.layout.Topic(topics.Raw):
		return t.showPart(storedPartOf(r), r)
	case t.asJSON:
		return t.printJSON(r.Value)
	}
	return t.print([]byte(line.Event(r.Value)))
}

func (t tailing) showPart(p storedPart, r topics.Record) error {
	if t.asJSON {
		value, err := json.Marshal(p)
		if err != nil {
			return err
		}
		return t.printJSON(value)
	}
	if p.Part > 1 {
		return nil // the first stands for them all
	}
	receivedAt, err := time.Parse(time.RFC3339, p.ReceivedAt)
	if err != nil {
		receivedAt = r.Time
	}
	if r.Topic == t.layout.Topic(topics.Raw) {
		return t.print([]byte(line.Raw(p.DeliveryID, p.Provider, r.Value, receivedAt)))
	}
	return t.print([]byte(line.DeadLetter(p.DeliveryID, p.Provider, p.Reason, p.Detail, receivedAt)))
}

// storedPart is a dead letter's or raw record as JSON.
type storedPart struct {
	DeliveryID string  `json:"delivery_id"`
	Provider   string  `json:"provider"`
	Endpoint   string  `json:"endpoint,omitempty"`
	ReceivedAt string  `json:"received_at"`
	Reason     string  `json:"reason,omitempty"`
	Detail     string  `json:"detail,omitempty"`
	Part       int     `json:"part"`
	Parts      int     `json:"parts"`
	Body       *string `json:"body,omitempty"`
	// BodyBase64 stands in for a body that is not UTF-8, which a JSON string would spoil.
	BodyBase64 []byte `json:"body_base64,omitempty"`
}

func storedPartOf(r topics.Record) storedPart {
	p := storedPart{
		DeliveryID: string(r.Key), Provider: r.Header("provider"), Endpoint: r.Header("endpoint"),
		ReceivedAt: r.Header("received_at"), Reason: r.Header("reason"), Detail: r.Header("detail"),
	}
	// A record that lacks them shows 0.
	p.Part, _ = strconv.Atoi(r.Header("part"))
	p.Parts, _ = strconv.Atoi(r.Header("parts"))
	if utf8.Valid(r.Value) {
		p.Body = new(string(r.Value))
	} else {
		p.BodyBase64 = r.Value
	}
	return p
}
