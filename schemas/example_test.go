package schemas_test

import (
	"fmt"
	"log"

	"github.com/wabridge/wabridge/schemas"
)

func Example() {
	value := []byte(`{"schema_version":1,"id":"5d41402abc4b2a76b9719d911017c592","provider":"meta",
		"field":"messages","kind":"message","type":"text","user":{"user_id":"US.42","name":"Mira"},
		"occurred_at":"2026-03-02T09:30:00Z","received_at":"2026-03-02T09:30:00.250Z",
		"data":{"id":"wamid.M1","type":"text","text":{"body":"Are you open today?"}}}`)

	event, err := schemas.Decode(value)
	if err != nil {
		log.Fatal(err)
	}
	data, err := event.DecodeData()
	if err != nil {
		log.Fatal(err)
	}
	switch data := data.(type) {
	case *schemas.Message:
		fmt.Printf("%s wrote %q at %s\n", event.User.Name, data.Text.Body, event.OccurredAt.Format("15:04"))
	case *schemas.Status:
		fmt.Printf("%s is %s\n", event.MessageID, data.Status)
	}
	// Output: Mira wrote "Are you open today?" at 09:30
}

func ExampleStatus() {
	event := schemas.Event{Field: "messages", Kind: schemas.KindStatus, Data: []byte(
		`{"id":"wamid.M2","status":"failed","errors":[{"code":131047,"error_data":{"details":"The window has closed."}}]}`)}

	data, err := event.DecodeData()
	if err != nil {
		log.Fatal(err)
	}
	if status, ok := data.(*schemas.Status); ok {
		for _, cause := range status.Errors {
			fmt.Println(status.Status, cause.Code, cause.ErrorData.Details)
		}
	}
	// Output: failed 131047 The window has closed.
}

func ExampleTemplateStatusUpdate() {
	event := schemas.Event{Field: "message_template_status_update", Kind: schemas.KindChange, Data: []byte(
		`{"event":"REJECTED","message_template_name":"spring_sale","reason":"INVALID_FORMAT"}`)}

	data, err := event.DecodeData()
	if err != nil {
		log.Fatal(err)
	}
	if update, ok := data.(*schemas.TemplateStatusUpdate); ok {
		fmt.Println(update.TemplateName, update.Event, update.Reason)
	}
	// Output: spring_sale REJECTED INVALID_FORMAT
}

func ExampleUntyped() {
	event := schemas.Event{Field: "a_field_of_next_year", Kind: schemas.KindChange, Data: []byte(`{"level":3}`)}

	data, err := event.DecodeData()
	if err != nil {
		log.Fatal(err)
	}
	if keys, ok := data.(*schemas.Untyped); ok {
		fmt.Printf("%s\n", (*keys)["level"])
	}
	// Output: 3
}

func ExampleEvent_DecodeExtras() {
	event := schemas.Event{Field: "history", Extras: []byte(`{"phase":2,"chunk_order":9,"progress":100}`)}

	extras, err := event.DecodeExtras()
	if err != nil {
		log.Fatal(err)
	}
	if extras.Progress != nil {
		fmt.Printf("the sync is %d%% done\n", *extras.Progress)
	}
	// Output: the sync is 100% done
}

func ExampleTimestamp_Time() {
	for _, t := range []schemas.Timestamp{"1772443800", "1772443800250", "soon"} {
		if when, ok := t.Time(); ok {
			fmt.Println(when)
		}
	}
	// Output:
	// 2026-03-02 09:30:00 +0000 UTC
	// 2026-03-02 09:30:00.25 +0000 UTC
}
