package ycloud_test

import (
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func TestAKeyInCamelCaseGetsMetasKeyBesideIt(t *testing.T) {
	run(t, []splittest.Case{
		{
			Name: "content", Body: inbound(`"type":"revoke","revoke":{"originalMessageId":"m0"}`),
			Want: `[{"data":{"revoke":{"originalMessageId":"m0","original_message_id":"m0"}}}]`,
		},
		{
			Name: "deep in lists", Body: inbound(`"order":{"product_items":[{"itemPrice":"2.5","imageURLList":[]}]}`),
			Want: `[{"data":{"order":{"product_items":[{"itemPrice":"2.5","item_price":2.5,"image_url_list":[]}]}}}]`,
		},
		{
			Name: "inside another", Body: inbound(`"interactive":{"nfmReply":{"responseJson":"{\"aKey\":1}"}}`),
			Want: `[{"data":{"interactive":{"nfmReply":{"response_json":null},"nfm_reply":{"responseJson":null,"response_json":"{\"aKey\":1}"}}}}]`,
		},
		{Name: "Meta's own wins", Body: inbound(`"image":{"mimeType":"a","mime_type":"b"}`), Want: `[{"data":{"image":{"mimeType":"a","mime_type":"b"}}}]`},
		{
			Name: "the key of the content", Body: inbound(`"type":"live_location","liveLocation":{"shareTime":7},"customerProfile":{"name":"Bo"}`),
			Want: `[{"data":{"live_location":{"share_time":7},"customer_profile":null}}]`,
		},
		{
			Name: "context", Body: body("smb.message.echoes", "whatsappMessage", `"context":{"messageId":"m0","frequentlyForwarded":true}`),
			Want: `[{"data":{"context":{"id":"m0","frequently_forwarded":true}}}]`,
		},
		{
			Name: "a group's errors",
			Body: body("group.participants_update", "whatsappGroup", `"errors":[{"errorData":{"details":"a"}}],"failedParticipants":[{"errors":[{"errorData":{"details":"b"}}]}]`),
			Want: `[{"data":{"errors":[{"error_data":{"details":"a"}}],"failed_participants":[{"errors":[{"error_data":{"details":"b"}}]}]}}]`,
		},
		{
			Name: "a call's error", Body: body("call.recording.updated", "callingRecording", `"error":{"code":"NO_MEDIA","retryAfter":5}`),
			Want: `[{"data":{"errors":[{"retry_after":5}]},"extras":{"unfit":{"/data/errors/0/code":"NO_MEDIA"}}}]`,
		},
	})
}

func TestTwinsDoNotMultiplyWithDepth(t *testing.T) {
	const depth = 50
	nested := inbound(`"text":` + strings.Repeat(`{"aKey":`, depth) + "1" + strings.Repeat("}", depth))
	if event := splittest.Split(t, schemas.ProviderYCloud, nested).Events[0].JSON; len(event) > 4*len(nested) {
		t.Errorf("a body of %d bytes gave an event of %d", len(nested), len(event))
	}
}
