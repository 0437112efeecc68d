package search

import (
	"encoding/json"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/topics"
)

// Delivery is a dead letter or a record of the raw archive, or one part of either.
type Delivery struct {
	ID       string `json:"delivery_id"`
	Provider string `json:"provider"`
	Endpoint string `json:"endpoint,omitempty"`
	// ReceivedAt is RFC 3339, unless somebody else wrote the record.
	ReceivedAt string `json:"received_at"`
	// Reason is empty in the raw archive.
	Reason string `json:"reason,omitempty"`
	Detail string `json:"detail,omitempty"`
	// Part and Parts are 1 for a body that has been joined, and 0 for one that could not be.
	Part  int    `json:"part"`
	Parts int    `json:"parts"`
	Body  []byte `json:"-"`
}

// IsPart reports whether a record is of the dead letters or the raw archive.
func IsPart(layout topics.Layout, r topics.Record) bool {
	return r.Topic == layout.Topic(topics.DeadLetter) || r.Topic == layout.Topic(topics.Raw)
}

// PartOf reads one record of the dead letters or the raw archive.
func PartOf(r topics.Record) Delivery {
	d := Delivery{
		ID: string(r.Key), Provider: r.Header("provider"), Endpoint: r.Header("endpoint"),
		ReceivedAt: r.Header("received_at"), Reason: r.Header("reason"), Detail: r.Header("detail"), Body: r.Value,
	}
	// A record that lacks them shows 0.
	d.Part, _ = strconv.Atoi(r.Header("part"))
	d.Parts, _ = strconv.Atoi(r.Header("parts"))
	return d
}

func deliveryOf(stored topics.StoredDelivery) Delivery {
	d := Delivery{
		ID: stored.ID, Provider: string(stored.Provider), Endpoint: stored.Endpoint,
		ReceivedAt: stored.ReceivedAt.UTC().Format("2006-01-02T15:04:05.000Z"),
		Reason:     string(stored.Fault.Reason), Detail: stored.Fault.Detail, Body: stored.Body,
	}
	if stored.Err == nil {
		d.Part, d.Parts = 1, 1
	}
	return d
}

// Time gives ReceivedAt, or the other time if that cannot be read.
func (d Delivery) Time(otherwise time.Time) time.Time {
	receivedAt, err := time.Parse(time.RFC3339, d.ReceivedAt)
	if err != nil {
		return otherwise.UTC()
	}
	return receivedAt
}

// Line words the delivery for a terminal, by its [Delivery.Time].
func (d Delivery) Line(otherwise time.Time) string {
	receivedAt := d.Time(otherwise)
	if d.Reason == "" {
		return line.Raw(d.ID, d.Provider, d.Body, receivedAt)
	}
	return line.DeadLetter(d.ID, d.Provider, d.Reason, d.Detail, receivedAt)
}

// JSON gives the headers and the body as one line.
func (d Delivery) JSON() ([]byte, error) {
	object := struct {
		Delivery
		Text *string `json:"body,omitempty"`
		// Base64 stands in for a body that is not UTF-8, which a JSON string would spoil.
		Base64 []byte `json:"body_base64,omitempty"`
	}{Delivery: d}
	if utf8.Valid(d.Body) {
		object.Text = new(string(d.Body))
	} else {
		object.Base64 = d.Body
	}
	return json.Marshal(object)
}
