package normalize_test

import (
	"strings"
	"testing"

	"github.com/wabridge/wabridge/bridge/internal/splittest"
	"github.com/wabridge/wabridge/schemas"
)

func messages(members string) string { return splittest.Traffic("messages", members) }

func TestEachKeyOfDataHasOneType(t *testing.T) {
	var cases []splittest.Case
	for name, c := range map[string]struct{ item, data string }{
		"IDs at any depth":  {`{"id":12,"a":[{"catalog_id":9007199254740993}],"paid":1}`, `{"id":"12","a":[{"catalog_id":"9007199254740993"}],"paid":1}`},
		"times":             {`{"timestamp":1767225600,"c":{"expiration_timestamp":1767312000}}`, `{"timestamp":"1767225600","c":{"expiration_timestamp":"1767312000"}}`},
		"amounts":           {`{"quantity":"2","item_price":"0.10","latitude":"-1e-7","longitude":1.50}`, `{"quantity":2,"item_price":0.10,"latitude":-1e-7,"longitude":1.50}`},
		"only errors' code": {`{"code":"1","errors":[{"code":"2"}],"error":{"code":"3"}}`, `{"code":"1","errors":[{"code":2}],"error":{"code":3}}`},
		"not convertible":   {`{"quantity":"1,5","latitude":"north","item_price":"","user_id":{"a":1}}`, `{"quantity":"1,5","latitude":"north","item_price":"","user_id":{"a":1}}`},
		"loose amounts":     {`{"quantity":"02","item_price":" 5. ","latitude":"+12.50","longitude":"-.5"}`, `{"quantity":2,"item_price":5,"latitude":12.50,"longitude":-0.5}`},
		"flat details": {
			`{"details":"a","errors":[{"details":"b"},{"error_data":{"x":1},"details":"c"},{"details":"d","error_data":{"details":"d"}}]}`,
			`{"details":"a","errors":[{"details":null,"error_data":{"details":"b"}},{"error_data":{"x":1,"details":"c"}},{"details":null,"error_data":{"details":"d"}}]}`,
		},
		"details that would overwrite": {
			`{"errors":[{"details":"a","error_data":{"details":"b"}},{"details":"c","error_data":"d"}]}`,
			`{"errors":[{"details":"a","error_data":{"details":"b"}},{"details":"c","error_data":null}]}`,
		},
		"broken text": {"{\"a\":\"x\xffy\",\"b\":\"\\ud83d!\",\"c\":\"\\ud83d\\ude00\"}", `{"a":"x\ufffdy","b":"\ufffd!","c":"😀"}`},
	} {
		cases = append(cases, splittest.Case{Name: name, Body: messages(`"messages":[` + c.item + `]`), Want: `[{"data":` + c.data + `}]`})
	}
	splittest.Run(t, schemas.ProviderMeta, cases)
}

func TestTimesOfEveryFormAreRead(t *testing.T) {
	var cases []splittest.Case
	for sent, want := range map[string]string{
		`"1767225600"`:                `"2026-01-01T00:00:00Z"`,
		`1767225600.5`:                `"2026-01-01T00:00:00.500Z"`,
		`1767225600007`:               `"2026-01-01T00:00:00.007Z"`,
		`"2026-01-01T05:30:00+05:30"`: `"2026-01-01T00:00:00Z"`,
		`0`:                           `null`,
		`-5`:                          `null`,
		`"TIMESTAMP"`:                 `null`,
		`1767225600000000`:            `null`,
		strings.Repeat("9", 30):       `null`,
	} {
		cases = append(cases, splittest.Case{Name: sent, Body: messages(`"messages":[{"timestamp":` + sent + `}]`), Want: `[{"occurred_at":` + want + `}]`})
	}
	splittest.Run(t, schemas.ProviderMeta, cases)
}

func TestContactsAreJoinedWithTheirItems(t *testing.T) {
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{
			Name: "by either ID",
			Body: messages(`"messages":[{"from":"+1"},{"from_user_id":"US.2"},{"from":"3"}],
				"contacts":[{"user_id":"US.2","profile":{"name":"Bo","username":"bo"}},{"wa_id":"1","user_id":"US.1"}]`),
			Want: `[{"user":{"wa_id":"1","user_id":"US.1"},"extras":null},{"user":{"name":"Bo","username":"bo"}},{"user":{"wa_id":"3","name":null}}]`,
		},
		{
			Name: "one and one belong together",
			Body: messages(`"contacts":[{"wa_id":"5211","profile":{"name":"Ana"}}],"messages":[{"from":"521"}]`),
			Want: `[{"user":{"wa_id":"5211","name":"Ana"},"data":{"from":"521"}}]`,
		},
		{
			Name: "two items and a stranger do not",
			Body: messages(`"contacts":[{"wa_id":"9"}],"messages":[{"from":"1"},{"from":"2"}]`),
			Want: `[{"user":{"wa_id":"1"},"extras":{"contacts":[{"wa_id":"9"}]}},{"user":{"wa_id":"2"},"extras":{"contacts":[{"wa_id":"9"}]}}]`,
		},
		{
			Name: "other keys",
			Body: messages(`"contacts":[{"wa_id":"1","identity_key_hash":"h","profile":{"name":"Ana","about":"x"}}],"messages":[{"from":"1"}]`),
			Want: `[{"user":{"name":"Ana","identity_key_hash":"h","profile":{"about":"x","name":null}}}]`,
		},
		{
			Name: "a repeat is dropped, a rival kept",
			Body: messages(`"contacts":[{"wa_id":"1","name":"A"},{"wa_id":"1","name":"A"},{"wa_id":"1","name":"B"}],"messages":[{"from":"1"}]`),
			Want: `[{"user":{"name":"A"},"extras":{"contacts":[{"name":"B"}]}}]`,
		},
		{
			Name: "unreadable",
			Body: messages(`"contacts":[{"wa_id":"1","profile":{"name":["A"]}},"x"],"messages":[{"from":"1"}]`),
			Want: `[{"user":{"name":null},"extras":{"contacts":[{"wa_id":"1"},null],
				"unfit":{"/extras/contacts/0/profile/name":["A"],"/extras/contacts/1":"x"}}}]`,
		},
	})
}

func TestExtrasKeepWhatSurroundsAnItem(t *testing.T) {
	splittest.Run(t, schemas.ProviderMeta, []splittest.Case{
		{
			Name: "one key at every level",
			Body: `{"x":"a","entry":[{"x":"b","changes":[{"x":"c","field":"messages","value":{"x":"d","x":"e","metadata":{"x":"f"},"messages":[{}]}}]}]}`,
			Want: `[{"extras":{"x":"a","entry_x":"b","change_x":"c","value_x":"d","value_x_1":"e","metadata":{"x":"f"}}}]`,
		},
		{
			Name: "a sender's key never poses as one of ours",
			Body: messages(`"entry_id":"a","contacts":"b","messages":[{}]`),
			Want: `[{"extras":{"entry_id":null,"contacts":null,"value_entry_id":"a","value_contacts":"b"}}]`,
		},
		{
			Name: "only on the events that they surround",
			Body: splittest.Envelope(splittest.Change("messages", `"x":"a","messages":[{}]`) + "," + splittest.Change("messages", `"messages":[{}]`)),
			Want: `[{"extras":{"x":"a"}},{"extras":null}]`,
		},
	})
}
