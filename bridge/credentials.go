package bridge

import (
	"fmt"
	"net/http"
	"reflect"
	"time"

	"github.com/wabridge/wabridge/schemas"
)

// Credentials are what providers prove themselves with. A provider is on only when its credential is set.
//
// The tags make each a setting of the wabridge command, which derives its checks, its manual and its dev mode from them.
// Beside those that every setting has:
//   - enables: the provider that it turns on
//   - pair: the setting that goes with it, both or neither
//   - needs: the setting that a bridge cannot check it without
//   - spool: why its provider should not be on without the spool
//   - format: what its text must be
//   - dev: its value in dev and send
type Credentials struct {
	MetaAppSecrets   []string `env:"META_APP_SECRET" kind:"secret list" enables:"meta" dev:"dev-app-secret" help:"Turns Meta on. Give several while you rotate one, or for several apps."`
	MetaVerifyTokens []string `env:"META_VERIFY_TOKEN" kind:"secret list" dev:"dev-verify-token" help:"What you type as the verify token in Meta's dashboard. Without one every handshake is refused."`

	EnableXUsername string `env:"ENABLEX_USERNAME" kind:"secret" format:"username" dev:"dev" help:"With the password, turns EnableX on."`
	EnableXPassword string `env:"ENABLEX_PASSWORD" kind:"secret" enables:"enablex" pair:"ENABLEX_USERNAME" dev:"dev-password" help:"The password of EnableX's Basic authentication."`

	YCloudSecrets  []string `env:"YCLOUD_SECRET" kind:"secret list" enables:"ycloud" dev:"dev-ycloud-secret" help:"Turns YCloud on: the signing secret of each webhook endpoint."`
	YCloudURLToken string   `env:"YCLOUD_URL_TOKEN" kind:"secret" enables:"ycloud" help:"Turns YCloud on for a white label that does not sign: the token in the URL's query."`
	// If these two are left zero, they have their defaults.
	YCloudSignatureHeader string        `env:"YCLOUD_SIGNATURE_HEADER" envDefault:"YCloud-Signature" format:"header" help:"The header that holds the signature, for a white label that renames it."`
	YCloudTolerance       time.Duration `env:"YCLOUD_TOLERANCE" envDefault:"6h" min:"1s" help:"How far a signature's time may be from now. YCloud's retries span 5 h 36 min and may keep the first time."`

	RelayTokens []string `env:"RELAY_TOKEN" kind:"secret list" enables:"relay" dev:"dev-relay-token" help:"Turns the relay route on: the tokens of resellers that forward Meta's envelope, such as 360dialog and Gupshup."`

	TwilioAuthTokens []string `env:"TWILIO_AUTH_TOKEN" kind:"secret list" enables:"twilio" needs:"PUBLIC_URL" format:"no SID" spool:"Twilio does not retry a 503 by default" dev:"dev-twilio-token" help:"With PUBLIC_URL, turns Twilio on: the auth token of each account, or the secret of a shared key."`
	PublicURLs       []string `env:"PUBLIC_URL" kind:"list" format:"origin" help:"Where Twilio reaches the bridge, since it signs that: the scheme, the host, any port, and any prefix that a proxy strips."`

	InfobipUsername string `env:"INFOBIP_USERNAME" kind:"secret" format:"username" dev:"dev" help:"With the password, turns Infobip on."`
	InfobipPassword string `env:"INFOBIP_PASSWORD" kind:"secret" enables:"infobip" pair:"INFOBIP_USERNAME" dev:"dev-infobip-password" help:"The password of Infobip's Basic authentication."`
	InfobipURLToken string `env:"INFOBIP_URL_TOKEN" kind:"secret" enables:"infobip" help:"Turns Infobip on for a URL that can carry no login: the token in its query."`
}

// Providers lists the providers that the credentials turn on.
func (c Credentials) Providers() (names []schemas.Provider) {
	for _, p := range providers {
		if c.enables(p.name) {
			names = append(names, p.name)
		}
	}
	return names
}

func (c Credentials) enables(name schemas.Provider) bool {
	for field, value := range reflect.ValueOf(c).Fields() {
		if field.Tag.Get("enables") == string(name) && value.Len() > 0 {
			return true
		}
	}
	return false
}

// Sign authenticates a request as the provider would, with the first of its secrets.
func (c Credentials) Sign(name schemas.Provider, r *http.Request, body []byte) error {
	p := providerNamed(string(name))
	if p == nil || !c.enables(name) {
		return fmt.Errorf("no credential is set for the provider %q", name)
	}
	p.scheme(c).Sign(r, body)
	return nil
}
