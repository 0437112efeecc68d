package settings

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/wabridge/wabridge/topics"
)

// chartRule is what the Helm chart knows of a setting, so that it can refuse what the binary would.
// deploy/checks compares the verdicts of the two.
type chartRule struct {
	// Each item must match Form, and not Never. Want says so in words.
	Form  string `json:"form,omitempty"`
	Never string `json:"never,omitempty"`
	Want  string `json:"want,omitempty"`
	// Units names the table by which an amount is held against Min and Max.
	Units string  `json:"units,omitempty"`
	Min   float64 `json:"min,omitempty"`
	Max   float64 `json:"max,omitempty"`

	// Comment matches what is dropped from a list before it is split.
	Comment string `json:"comment,omitempty"`

	Default string   `json:"default,omitempty"`
	List    bool     `json:"list,omitempty"`
	File    bool     `json:"file,omitempty"`
	Secret  bool     `json:"secret,omitempty"`
	Enables bool     `json:"enables,omitempty"`
	Needs   []string `json:"needs,omitempty"`
}

const (
	octetForm    = `(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`
	ipv4Form     = octetForm + `(\.` + octetForm + `){3}`
	ipv6Form     = `([[:xdigit:]]{1,4}(:[[:xdigit:]]{1,4}){7}|([[:xdigit:]]{1,4}(:[[:xdigit:]]{1,4}){0,5})?::([[:xdigit:]]{1,4}(:[[:xdigit:]]{1,4}){0,5})?|::ffff:` + ipv4Form + `)`
	cidrForm     = `(` + ipv4Form + `(/(3[0-2]|[12]?\d))?|` + ipv6Form + `(/(12[0-8]|1[01]\d|[1-9]?\d))?)`
	portForm     = `(:0*([1-9]\d{0,3}|[1-5]\d{4}|6[0-4]\d{3}|65[0-4]\d\d|655[0-2]\d|6553[0-5]))?`
	hostPortForm = `([\w.-]*[A-Za-z][\w.-]*|` + ipv4Form + `|\[` + ipv6Form + `\])` + portForm
	durationForm = `0|\d+(\.\d+)?d|(\+|\d+(\.\d+)?d)?((\d+\.?|\d*\.\d+)(ns|us|µs|ms|s|m|h))+`
	urlForm      = `(?i:https?)://` + hostPortForm + `(/[^\s,?#]*)?`
)

func whole(form string) string { return "^(" + form + ")$" }

func countUpTo(most float64) chartRule {
	return chartRule{Form: `^\+?\d+$`, Want: "a whole number", Units: "count", Max: most}
}

var (
	topicPartRule = chartRule{Form: topicPart.String(), Want: "up to 124 letters, digits, '_', '-' and '.', with no '.' at either end"}

	rulesByType = map[reflect.Type]chartRule{
		reflect.TypeFor[string]():       {},
		reflect.TypeFor[[]string]():     {},
		reflect.TypeFor[certificates](): {},
		reflect.TypeFor[privateKey]():   {},
		reflect.TypeFor[bool]():         {Form: `(?i)^(true|1|yes|on|false|0|no|off)$`, Want: "true or false"},
		reflect.TypeFor[int]():          countUpTo(math.MaxInt32),
		reflect.TypeFor[int32]():        countUpTo(math.MaxInt32),
		reflect.TypeFor[int16]():        countUpTo(math.MaxInt16),
		reflect.TypeFor[Bytes]():        {Form: `(?i)^\d+(\.\d+)? ?([kmgt]i?)?b?$`, Want: "a size such as 64MiB", Units: "size", Max: maxBytes},
		reflect.TypeFor[time.Duration](): {
			Form: whole(durationForm), Want: "a duration such as 500ms, 5s or 30d", Units: "duration", Max: time.Duration(math.MaxInt64).Seconds(),
		},
		reflect.TypeFor[retentionTime](): {
			Form: whole(`(?i:forever|cluster|-1)|` + durationForm), Never: `^[0.]+[a-z]*$|^\d{1,3}(ns|us|µs|ms)$|^0?\.\d+s$`, Want: "a duration such as 30d, or forever, or cluster",
		},
		reflect.TypeFor[brokers]():        {Form: whole(hostPortForm + `|` + ipv6Form), Never: `\]$`, Want: "host:port, with no scheme or login"},
		reflect.TypeFor[serviceURL]():     {Form: whole(urlForm), Want: "a URL with no login or query"},
		reflect.TypeFor[pathPrefix]():     {Form: `^/*([\w~-][\w.~-]*(/[\w~-][\w.~-]*)*)?/*$`, Want: "a path such as /wa"},
		reflect.TypeFor[saslExtensions](): {Form: extensionForm.String(), Never: `(?i)^auth *=`, Want: "name=value, with only letters in the name"},
		reflect.TypeFor[networks](): {
			// A row may have more networks, and a geofeed's places.
			Form: whole(`["']?` + cidrForm + `([\s;|"']+(` + cidrForm + `|[^\s;|:.]*))*`), Want: "a network such as 192.0.2.0/24, or an address",
		},
		reflect.TypeFor[numberTable](): {
			Form: `^\p{Cf}*\(?\+?[\d().\s\pZ\p{Pd}\p{Cf}]*\d[\s\pZ\p{Cf}]*=\s*[\w.-]+\s*:\s*[\w.-]+$`, Never: `(?i)[=:] *\d(\.\d+)?e\d\d *($|:)`, Want: "<phone>=<waba_id>:<phone_number_id>",
		},
		reflect.TypeFor[fieldNames](): {Form: topicPart.String(), Never: `^(unknown|dead[._]letter|raw)$`, Want: "a webhook field's name"},
	}

	rulesByFormat = map[string]chartRule{
		"username": {Never: ":", Want: "a name with no colon"},
		"header":   {Form: headerName.String(), Want: "a header's name"},
		"origin":   {Form: whole(urlForm), Never: "@|" + holdsRoute.String(), Want: "what comes before /webhook, such as https://hooks.example.com"},
	}

	rulesByName = map[string]chartRule{
		"TOPIC_PREFIX":             topicPartRule,
		"KAFKA_CLIENT_ID":          {Form: clientID.String(), Want: "up to 255 printable ASCII characters"},
		"SCHEMA_REGISTRY_USERNAME": rulesByFormat["username"],
		"KAFKA_OAUTH_TOKEN_URL": {
			Form: whole(`((?i:https)://` + hostPortForm + `|http://((?i:localhost)|127(\.` + octetForm + `){3}|\[::1\])` + portForm + `)(/[^\s,?]*)?(\?\S*)?`),
			Want: "an https URL with no login",
		},
	}
)

func chartRuleOf(t *testing.T, d declaration) chartRule {
	t.Helper()
	tag := d.field.Tag.Get
	rule, known := rulesByType[d.field.Type]
	if choices := strings.Fields(tag("choices")); len(choices) > 0 {
		rule, known = chartRule{Form: "(?i)" + whole(strings.Join(choices, "|")), Want: "one of " + strings.Join(choices, ", ")}, true
	}
	if !known {
		t.Fatalf("rulesByType does not say how the chart checks %s", d.name)
	}
	for _, narrower := range []chartRule{rulesByFormat[tag("format")], rulesByName[d.name]} {
		if narrower.Want != "" {
			rule = narrower
		}
	}
	if least := tag("min"); least != "" {
		rule.Min, rule.Want = leastOf(d), rule.Want+", at least "+least
	}
	if d.name == "KAFKA_TIMEOUT" {
		rule.Max, rule.Want = longestKafkaTimeout.Seconds(), fmt.Sprintf("%s and at most %s", rule.Want, longestKafkaTimeout)
	}
	rule.Default, rule.List, rule.Enables = tag("envDefault"), d.isList, tag("enables") != ""
	if d.isList && !d.isSecret {
		rule.Comment = d.comment().String()
	}
	rule.File = len(d.variables()) > 1
	rule.Secret = d.isSecret && !d.isPEM && !regexp.MustCompile(`_(USERNAME|CLIENT_ID)$`).MatchString(d.name)
	rule.Needs = strings.Fields(tag("needs") + " " + tag("pair"))
	for other, partner := range tagged("pair") {
		if partner == d.name {
			rule.Needs = append(rule.Needs, other.name)
		}
	}
	return rule
}

func leastOf(d declaration) float64 {
	least := reflect.ValueOf(minimums()).Elem().FieldByIndex(d.field.Index)
	if duration, ok := reflect.TypeAssert[time.Duration](least); ok {
		return duration.Seconds()
	}
	return float64(least.Int())
}

func TestGeneratedRulesOfTheChartAreCurrent(t *testing.T) {
	rules := map[string]chartRule{}
	for _, d := range declarations {
		rules[d.name] = chartRuleOf(t, d)
	}
	fields := topics.Layout{}.EventFields()
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	must(t, encoder.Encode(struct {
		GeneratedBy string               `json:"generatedBy"`
		Fields      []string             `json:"fields"`
		Settings    map[string]chartRule `json:"settings"`
	}{generateCommand, fields[:len(fields)-1], rules}))
	wantGenerated(t, "deploy/chart/settings.json", out.String())
}
