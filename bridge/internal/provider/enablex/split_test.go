package enablex_test

import (
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func TestBodiesAreSplitIntoMetasTerms(t *testing.T) {
	splittest.Run(t, schemas.ProviderEnableX, []splittest.Case{
		{
			Name: "location",
			Body: `{"messages":[{"from":"1555","id":"m1","type":"location","location":{"latitude":"48.20","longitude":"-16.37"}}],
				"contacts":[{"wa_id":"1555","profile":{"name":"Ana"}}],"business_phone":"+15550100001","region":"eu"}`,
			Want: `[{"key":":+15550100001","field":"messages","kind":"message","user":{"name":"Ana"},"extras":{"region":"eu"},
				"data":{"location":{"latitude":48.20,"longitude":-16.37}},"original":{"location":{"latitude":"48.20"}}}]`,
		},
		{
			Name: "failed status",
			Body: `{"statuses":[{"id":"m1","type":"message","status":"failed","recipient_id":"1555","extra":"order-7","errors":[{"code":470,"details":"Too late"}]}]}`,
			Want: `[{"key":":","kind":"status","type":"failed","user":{"wa_id":"1555"},"original":{"extra":"order-7","type":"message"},
				"data":{"type":null,"extra":null,"biz_opaque_callback_data":"order-7","errors":[{"details":null,"error_data":{"details":"Too late"}}]}}]`,
		},
		{
			Name: "extra does not overwrite Meta's own key",
			Body: `{"statuses":[{"status":"warning","extra":"a","biz_opaque_callback_data":"b"}]}`,
			Want: `[{"type":"warning","data":{"extra":"a","biz_opaque_callback_data":"b"}}]`,
		},
		{
			Name: "template decisions among statuses",
			Body: `{"statuses":[{"type":"message_template_status_update","status":"REJECTED","template_id":9007199254740993,"template_name":"offer",
				"template_language":"de","reason":"SCAM","information":"See policy","timestamp":1767225600},{"id":"m1","status":"deleted"},
				{"type":"message_template_status_update","status":"APPROVED","information":null}]}`,
			Want: `[{"field":"message_template_status_update","kind":"change","type":"REJECTED","occurred_at":"2026-01-01T00:00:00Z",
				"data":{"event":"REJECTED","message_template_id":"9007199254740993","message_template_name":"offer","message_template_language":"de",
				"reason":"SCAM","other_info":{"description":"See policy"}}},{"field":"messages","type":"deleted"},{"type":"APPROVED","data":{"other_info":null}}]`,
		},
		{Name: "error", Body: `{"errors":[{"code":500}],"business_phone":"none"}`, Want: `[{"kind":"error","type":"500","extras":{"business_phone":"none"}}]`},
		{Name: "bad item", Body: `{"messages":[false,{"id":"m1"}]}`, Want: `[{"message_id":"m1"}]`, Fault: schemas.ReasonBadItem},
		{Name: "no items", Body: `{"messages":[],"business_phone":"1"}`, Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
		{Name: "another shape", Body: `{"entry":[]}`, Want: `[]`, Fault: schemas.ReasonNotWhatsApp},
	})
}
