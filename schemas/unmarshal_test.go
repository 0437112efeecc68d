package schemas_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wabridge/wabridge/schemas"
)

func TestAKeyInAnotherCaseIsAnUnknownKey(t *testing.T) {
	const known = `"id":"m1","type":"edit","errors":[{"code":1,%}],"edit":{"message":{"text":{"body":"A: \"B\":",%},%}},%`
	want := &schemas.Message{ID: "m1", Errors: []schemas.Error{{Code: 1}}}
	want.Type, want.Edit.Message = "edit", &schemas.Content{Text: schemas.Text{Body: `A: "B":`}}
	for _, stranger := range []string{
		`"other":1`, `"ID":"m2"`, `"ID" : 7`, `"Code":"x"`, `"BODY":[]`, `"Text":0`, `"\u0049d":"m2"`, `"errorſ":0`, `"":0,"X":0`,
	} {
		event := schemas.Event{Kind: schemas.KindMessage, Data: []byte("{" + strings.ReplaceAll(known, "%", stranger) + "}")}
		got, err := event.DecodeData()
		if diff := cmp.Diff(schemas.Data(want), got); err != nil || diff != "" {
			t.Errorf("beside %s: %v\n%s", stranger, err, diff)
		}
	}
}

func TestTheEventAndItsExtrasAreReadByExactKeysToo(t *testing.T) {
	event, err := schemas.Decode([]byte(`{"schema_version":1,"id":"a","ID":7,"user":{"name":"Ana","Name":7},
		"data":{"Kept":1},"extras":{"progress":40,"Progress":"most","unfit":{"/data/id":{"A":1}}}}`))
	if err != nil || event.ID != "a" || event.User.Name != "Ana" || string(event.Data) != `{"Kept":1}` {
		t.Fatalf("decoded %+v, %v", event, err)
	}
	extras, err := event.DecodeExtras()
	if err != nil || *extras.Progress != 40 || string(extras.Unfit["/data/id"]) != `{"A":1}` {
		t.Errorf("decoded %+v, %v", extras, err)
	}
}

func TestAWrongTypeBesideAKeyInAnotherCaseIsStillAnError(t *testing.T) {
	event := schemas.Event{Kind: schemas.KindStatus, Data: []byte(`{"errors":[{"X":1,"code":"word"}]}`)}
	if _, err := event.DecodeData(); err == nil || !strings.Contains(err.Error(), "errors: element 0: code:") {
		t.Errorf("got the error %v, want one that names the key", err)
	}
}
