package bridge

import (
	"cmp"
	"fmt"
	"net/http"
	"time"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/provider/auth"
	"github.com/wabridge/wabridge/bridge/internal/provider/enablex"
	"github.com/wabridge/wabridge/bridge/internal/provider/meta"
	"github.com/wabridge/wabridge/bridge/internal/provider/relay"
	"github.com/wabridge/wabridge/bridge/internal/provider/ycloud"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// Credentials are what providers prove themselves with. A provider is on only when its credential is set.
type Credentials struct {
	MetaAppSecrets   []string
	MetaVerifyTokens []string

	EnableXUsername string
	EnableXPassword string

	YCloudSecrets  []string
	YCloudURLToken string
	// YCloudSignatureHeader is YCloud-Signature if empty.
	YCloudSignatureHeader string
	// YCloudTolerance is how far a signature's time may be from now. Zero means six hours, which spans YCloud's retries.
	YCloudTolerance time.Duration

	RelayTokens []string
}

// provider wires one provider's package in.
type provider struct {
	name       schemas.Provider
	recognizes func(body tape.Value) bool
	split      normalize.Splitter
	isOn       func(Credentials) bool
	verifier   func(Credentials) auth.Verifier
	sign       func(c Credentials, r *http.Request, body []byte)
}

var providers = []provider{
	{
		name: schemas.ProviderMeta, recognizes: meta.Recognizes, split: meta.Split,
		isOn:     func(c Credentials) bool { return len(c.MetaAppSecrets) > 0 },
		verifier: func(c Credentials) auth.Verifier { return meta.NewVerifier(c.MetaAppSecrets) },
		sign:     func(c Credentials, r *http.Request, body []byte) { meta.Sign(r, c.MetaAppSecrets[0], body) },
	},
	{
		name: schemas.ProviderEnableX, recognizes: enablex.Recognizes, split: enablex.Split,
		isOn:     func(c Credentials) bool { return c.EnableXPassword != "" },
		verifier: func(c Credentials) auth.Verifier { return enablex.NewVerifier(c.EnableXUsername, c.EnableXPassword) },
		sign:     func(c Credentials, r *http.Request, _ []byte) { r.SetBasicAuth(c.EnableXUsername, c.EnableXPassword) },
	},
	{
		name: schemas.ProviderYCloud, recognizes: ycloud.Recognizes, split: ycloud.Split,
		isOn:     func(c Credentials) bool { return len(c.YCloudSecrets) > 0 || c.YCloudURLToken != "" },
		verifier: func(c Credentials) auth.Verifier { return ycloud.NewVerifier(c.ycloud()) },
		sign:     func(c Credentials, r *http.Request, body []byte) { ycloud.Sign(r, c.ycloud(), body, time.Now()) },
	},
	{
		name: schemas.ProviderRelay, recognizes: meta.Recognizes, split: meta.Split,
		isOn:     func(c Credentials) bool { return len(c.RelayTokens) > 0 },
		verifier: func(c Credentials) auth.Verifier { return relay.NewVerifier(c.RelayTokens) },
		sign:     func(c Credentials, r *http.Request, _ []byte) { relay.Sign(r, c.RelayTokens[0]) },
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

func (c Credentials) ycloud() ycloud.Credentials {
	return ycloud.Credentials{
		Secrets:   c.YCloudSecrets,
		URLToken:  c.YCloudURLToken,
		Header:    cmp.Or(c.YCloudSignatureHeader, "YCloud-Signature"),
		Tolerance: cmp.Or(c.YCloudTolerance, 6*time.Hour),
	}
}

// Providers lists every provider that the bridge understands.
func Providers() (names []schemas.Provider) {
	for _, p := range providers {
		names = append(names, p.name)
	}
	return names
}

// Providers lists the providers that the credentials turn on.
func (c Credentials) Providers() (names []schemas.Provider) {
	for _, p := range providers {
		if p.isOn(c) {
			names = append(names, p.name)
		}
	}
	return names
}

// Sign authenticates a request as the provider would, with the first of its secrets.
func (c Credentials) Sign(name schemas.Provider, r *http.Request, body []byte) error {
	p := providerNamed(string(name))
	if p == nil || !p.isOn(c) {
		return fmt.Errorf("no credential is set for the provider %q", name)
	}
	p.sign(c, r, body)
	return nil
}
