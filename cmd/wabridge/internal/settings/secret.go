package settings

import (
	"github.com/wabridge/wabridge/cmd/wabridge/internal/secret"
)

// holdsSecrets leaves out private keys. They are PEM, which cannot be mistaken for anything else.
func (d declaration) holdsSecrets() bool { return d.isSecret && !d.isPEM }

func (d declaration) asSecret() secret.Setting { return secret.Setting{Name: d.name, IsList: d.isList} }

// secretValue makes a value of what was read. The variable is named as [source.describe] names it.
func secretValue(d declaration, variable string, reading secret.Reading) (v value, err error) {
	for _, doubt := range reading.Doubts {
		doubt.Text = prefix + variable + ": " + doubt.Text
		v.doubts = append(v.doubts, doubt)
	}
	v.text, err = joinItems(d, reading.Secrets)
	return v, err
}

// Doubts lists what was given for a secret but is probably not meant. None shows a value.
func (s *Settings) Doubts() []secret.Doubt { return s.doubts }

// missingSecrets turns the doubts that a secret is missing into faults of the named settings.
func missingSecrets(doubts []secret.Doubt, names ...string) (found faults) {
	for _, doubt := range doubts {
		if doubt.IsMissing {
			found = append(found, fault{names, doubt.Text})
		}
	}
	return found
}
