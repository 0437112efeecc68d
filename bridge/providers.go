package bridge

import (
	"io"
	"net/http"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
	"github.com/wabridge/wabridge/bridge/internal/provider/enablex"
	"github.com/wabridge/wabridge/bridge/internal/provider/infobip"
	"github.com/wabridge/wabridge/bridge/internal/provider/meta"
	"github.com/wabridge/wabridge/bridge/internal/provider/relay"
	"github.com/wabridge/wabridge/bridge/internal/provider/twilio"
	"github.com/wabridge/wabridge/bridge/internal/provider/ycloud"
	"github.com/wabridge/wabridge/schemas"
)

// provider wires one provider's package in. Its settings are fields of [Credentials].
type provider struct {
	name   schemas.Provider
	format normalize.Format
	scheme func(Credentials) auth.Scheme
	// answer is nil for a sender that wants an empty 200.
	answer *answer
}

// answer is the body of a 200.
type answer struct{ contentType, body string }

func (a *answer) write(w http.ResponseWriter) {
	if a == nil {
		w.WriteHeader(http.StatusOK)
		return
	}
	w.Header().Set("Content-Type", a.contentType)
	_, _ = io.WriteString(w, a.body) // all is durable, whether or not the sender learns of it
}

// providers are in the order in which their shapes are tried.
var providers = []provider{
	{
		name: schemas.ProviderMeta, format: meta.Format,
		scheme: func(c Credentials) auth.Scheme { return meta.NewScheme(c.MetaAppSecrets) },
	},
	{
		name: schemas.ProviderEnableX, format: enablex.Format,
		scheme: func(c Credentials) auth.Scheme { return enablex.NewScheme(c.EnableXUsername, c.EnableXPassword) },
	},
	{
		name: schemas.ProviderYCloud, format: ycloud.Format,
		scheme: func(c Credentials) auth.Scheme {
			return ycloud.NewScheme(c.YCloudSecrets, c.YCloudURLToken, c.YCloudSignatureHeader, c.YCloudTolerance)
		},
	},
	{
		name: schemas.ProviderRelay, format: relay.Format,
		scheme: func(c Credentials) auth.Scheme { return relay.NewScheme(c.RelayTokens) },
	},
	{
		name: schemas.ProviderTwilio, format: twilio.Format, answer: &answer{"text/xml", twilio.NoReply},
		scheme: func(c Credentials) auth.Scheme { return twilio.NewScheme(c.TwilioAuthTokens, c.PublicURLs) },
	},
	{
		name: schemas.ProviderInfobip, format: infobip.Format,
		scheme: func(c Credentials) auth.Scheme {
			return infobip.NewScheme(c.InfobipUsername, c.InfobipPassword, c.InfobipURLToken)
		},
	},
}

func providerNamed(name string) *provider {
	for i := range providers {
		if string(providers[i].name) == name {
			return &providers[i]
		}
	}
	return nil
}

// Providers lists every provider that the bridge understands.
func Providers() (names []schemas.Provider) {
	for _, p := range providers {
		names = append(names, p.name)
	}
	return names
}
