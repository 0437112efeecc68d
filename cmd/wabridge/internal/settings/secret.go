package settings

import (
	"github.com/wabridge/wabridge/cmd/wabridge/internal/secret"
)

// holdsSecrets leaves out private keys. They are PEM, which cannot be mistaken for anything else.
func (d declaration) holdsSecrets() bool { return d.isSecret && !d.isPEM }

// secretValue reads text with one of the readers of package secret.
func secretValue(d declaration, text string, read func(secret.Setting, string) (secret.Reading, error)) (value, error) {
	reading, err := read(secret.Setting{Name: d.name, IsList: d.isList}, text)
	if err != nil {
		return value{}, err
	}
	text, err = joinItems(d, reading.Secrets)
	return value{text: text, doubts: reading.Doubts}, err
}

// nameDoubts starts each doubt with the variable that gave the value.
func (v *value) nameDoubts(variable string) {
	for i, doubt := range v.doubts {
		v.doubts[i].Text = prefix + variable + ": " + doubt.Text
	}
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
