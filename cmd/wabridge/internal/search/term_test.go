package search

import "testing"

func termOf(t *testing.T, text string) Term {
	t.Helper()
	term, err := ParseTerm(text)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return term
}

func TestParseTerm(t *testing.T) {
	for want, forms := range map[string][]string{
		"15550100142": {
			"15550100142", "+15550100142", "0015550100142", "00 1 555 010 0142", "+1 (555) 010-0142", "(+1) 555.010.0142",
			"\u202a+1\u00a0555\u2011010\u20110142\u202c", "\u200e+1 555 010 0142\n", "whatsapp:+15550100142", `"15550100142"`,
		},
		"442079460000":                     {"+44 (0)20 7946 0000"},
		"wamid.HBgL+/x==":                  {" wamid.HBgL+/x== ", "\u2066wamid.HBgL+/x==\u2069"},
		"US.500000000000001":               {"US.500000000000001"},
		"00F2C4E0B7A1D48C3B5E6F7089A1B2C3": {"00F2C4E0B7A1D48C3B5E6F7089A1B2C3"},
		"00123456789012345678":             {"00123456789012345678"},
	} {
		for _, form := range forms {
			if got := termOf(t, form).String(); got != want {
				t.Errorf("%q is read as %q, want %q", form, got, want)
			}
		}
	}
	for _, empty := range []string{"", " ", "\u200e", `""`} {
		if term, err := ParseTerm(empty); err == nil {
			t.Errorf("%q is read as %q", empty, term)
		}
	}
}

type sighting struct {
	term, text string
	isFound    bool
}

func TestATermIsFoundWholeInAnEvent(t *testing.T) {
	for _, c := range []sighting{
		{"15550100142", `{"to":"+15550100142"}`, true},
		{"15550100142", `{"n":15550100142}`, true},
		{"15550100142", `{"body":"Call\n15550100142."}`, true},
		{"15550100142", `{"a":"915550100142","b":"15550100142"}`, true},
		{"15550100142", `{"phones":[{"phone":"+1 (555) 010-0142"}]}`, true},
		{"15550100142", `{"business_phone":"1","input":"+1 555 010 0142"}`, true},
		{"15550100142", `{"phone":"+1 (555) 010-01420"}`, false},
		{"15550100142", `{"a":"915550100142","b":"155501001420"}`, false},
		{"15550100142", `{"user_id":"US.15550100142","id":"ab15550100142","x":"15550100142-1"}`, false},
		{"15550100142", `{"body":"call 0015550100142"}`, true},
		{"15550100142", `{"body":"it is...15550100142--thanks"}`, true},
		{"15550100142", `{"id":"10015550100142"}`, false},
		{"0012-345", `{"id":"0012-345"}`, true},
		{"wamid.AB", `{"context":{"id":"wamid.AB"}}`, true},
		{"wamid.AB", `{"id":"wamid.AB=="}`, true},
		{"wamid.AB", `{"id":"wamid.ABC","a":"wamid.AB+/C","b":"wamid.AB-1","c":"xwamid.AB"}`, false},
		{"wamid.AB", `{"id":"wamid.ab"}`, false},
		{`a"b`, `{"id":"a\"b"}`, true},
	} {
		if got := termOf(t, c.term).InEvent([]byte(c.text)); got != c.isFound {
			t.Errorf("%s in %s: %t", c.term, c.text, got)
		}
	}
}

func TestATermIsFoundInABodyHoweverItIsEscaped(t *testing.T) {
	for _, c := range []sighting{
		{"wamid.A/B==", `{"id":"wamid.A\/B\u003d\u003D"`, true},
		{"wamid.A/B", `"{\"id\":\"wamid.A\\/B\"}"`, true},
		{"wamid.A", `{"id":"wamid.A\/B"}`, false},
		{"15550100142", `{"to":"\u002b15550100142"}`, true},
		{"15550100142", `From=whatsapp%3A%2B15550100142&Body=100%+sure`, true},
		{"15550100142", `Body=call+15550100142+now`, true},
		{"15550100142", `From=whatsapp%3A%2B915550100142`, false},
		{"wamid.A+/B=", `Id=wamid.A%2B%2fB%3D`, true},
		{"wamid.A", `Id=wamid.A%2BB`, false},
		{"wamid.A+B", "\xff wamid.A+B", true},
	} {
		if got := termOf(t, c.term).InBody([]byte(c.text)); got != c.isFound {
			t.Errorf("%s in %s: %t", c.term, c.text, got)
		}
	}
}

func TestAFilterTakesAMessageIDWithoutItsPadding(t *testing.T) {
	for id, want := range map[string]bool{"wamid.A/b==": true, "wamid.A/b": true, "wamid.A": false} {
		got, err := Filter{MessageIDs: []Term{termOf(t, id)}}.KeepsEvent([]byte(`{"kind":"status","message_id":"wamid.A/b=="}`))
		if err != nil || got != want {
			t.Errorf("%s: got %t (%v)", id, got, err)
		}
	}
}
