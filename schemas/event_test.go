package schemas_test

import (
	"encoding/json"
	"go/build"
	"strings"
	"testing"

	"github.com/wabridge/wabridge/schemas"
)

func TestDecodeSaysWhyAValueIsNoEvent(t *testing.T) {
	for value, cause := range map[string]string{
		``:                                       "unexpected end",
		`[]`:                                     "array",
		`{"object":"whatsapp_business_account"}`: "schema_version is 0",
		`{"schema_version":2}`:                   "schema_version is 2",
		`{"schema_version":1,"user":{"name":7}}`: "user.name",
	} {
		if _, err := schemas.Decode([]byte(value)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("Decode(%s) = %v, want an error with %q", value, err, cause)
		}
	}
}

func TestAUserKeepsKeysThatItHasNoMemberFor(t *testing.T) {
	const text = `{"country_code":"PT","profile":{"about":"Busy"},"wa_id":"15550100999"}`
	var user schemas.User
	if err := json.Unmarshal([]byte(text), &user); err != nil {
		t.Fatal(err)
	}
	if user.WAID != "15550100999" || len(user.Other) != 2 {
		t.Errorf("decoded %+v", user)
	}
	if again, err := json.Marshal(user); err != nil || string(again) != text {
		t.Errorf("encoded %s, %v; want %s", again, err, text)
	}
}

func TestAScalarKeepsTheDigitsOfANumber(t *testing.T) {
	for text, want := range map[string]schemas.Scalar{
		`9007199254740993`: "9007199254740993", `-1.50`: "-1.50", `"TIER_2K"`: "TIER_2K", `null`: "",
	} {
		var got schemas.Scalar
		if err := json.Unmarshal([]byte(text), &got); err != nil || got != want {
			t.Errorf("%s gave %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestThePackageImportsOnlyTheStandardLibrary(t *testing.T) {
	pkg, err := build.ImportDir(".", 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range pkg.Imports {
		if host, _, _ := strings.Cut(path, "/"); strings.Contains(host, ".") {
			t.Errorf("consumers would have to download %s", path)
		}
	}
}
