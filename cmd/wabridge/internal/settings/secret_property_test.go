package settings

import (
	"encoding/base64"
	"encoding/hex"
	"flag"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

var rounds = flag.Int("rounds", 1, "how many seeds each form is tried with, for each setting that holds secrets")

// trial is one setting, with real secrets that a seed chose.
type trial struct {
	*testing.T
	random  *rand.Rand
	setting declaration
	secrets []string
}

type secretMaker func(random []byte) string

var (
	generatedSecrets = []secretMaker{
		func(b []byte) string { return hex.EncodeToString(b[:16]) },
		func(b []byte) string { return strings.ToUpper(hex.EncodeToString(b)) },
		func(b []byte) string { return "whsec_" + base64.StdEncoding.EncodeToString(b[:24]) },
	}
	anySecrets = slices.Concat(generatedSecrets, []secretMaker{
		base64.StdEncoding.EncodeToString,
		base64.RawURLEncoding.EncodeToString,
		func(b []byte) string { return "Pa55!" + hex.EncodeToString(b[:4]) },
	})
)

// forEachTrial tries every form on every setting that holds secrets.
func forEachTrial(t *testing.T, forms []form, makers []secretMaker, try func(trial, string)) {
	t.Helper()
	for seed := range uint64(*rounds) {
		random := rand.New(rand.NewPCG(seed, uint64(len(forms))))
		for _, d := range declarations {
			if !d.holdsSecrets() {
				continue
			}
			for _, f := range forms {
				tr := trial{T: t, random: random, setting: d}
				tr.secrets = tr.newSecrets(makers)
				try(tr, tr.fill(f))
			}
		}
	}
}

func (tr trial) newSecrets(makers []secretMaker) (secrets []string) {
	count := 1
	if tr.setting.isList {
		count += tr.random.IntN(3)
	}
	for range count {
		raw := make([]byte, 32)
		for i := range raw {
			raw[i] = byte(tr.random.Uint32())
		}
		secrets = append(secrets, makers[tr.random.IntN(len(makers))](raw))
	}
	return secrets
}

var (
	lineWithSecret = regexp.MustCompile(`(?m)^.*\bSECRET\b.*$`)
	blanks         = regexp.MustCompile(`\b(NAME|LIST|OTHER|WORD)\b`)
)

func (tr trial) fill(f form) string {
	text := blanks.ReplaceAllStringFunc(f, func(blank string) string {
		switch blank {
		case "NAME":
			return prefix + tr.setting.name
		case "LIST":
			return strings.Join(tr.secrets, ",")
		case "OTHER":
			return tr.newSecrets(generatedSecrets)[0]
		}
		return guessableWords[tr.random.IntN(len(guessableWords))]
	})
	text = lineWithSecret.ReplaceAllStringFunc(text, func(line string) string {
		var each []string
		for _, secret := range tr.secrets {
			each = append(each, strings.Replace(line, "SECRET", secret, 1))
		}
		return strings.Join(each, "\n")
	})
	return strings.ReplaceAll(text, ",\n]", "\n]")
}

// saved gives the text as one of several editors would save it.
func (tr trial) saved(text string) file {
	switch tr.random.IntN(4) {
	case 0:
		text = "\ufeff" + strings.ReplaceAll(text+"\n", "\n", "\r\n")
	case 1:
		inUTF16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		must(tr.T, err)
		text = inUTF16
	case 2:
		text = "\n" + text + "\n\n"
	}
	return file{content: text}
}

// companions are what a setting is refused without.
func (tr trial) companions() []string {
	for _, family := range []string{
		"ENABLEX_USERNAME=a ENABLEX_PASSWORD=a",
		"INFOBIP_USERNAME=a INFOBIP_PASSWORD=a",
		"SCHEMA_REGISTRY_USERNAME=a SCHEMA_REGISTRY_PASSWORD=a SCHEMA_REGISTRY_URL=https://registry",
		"KAFKA_SASL_USERNAME=a KAFKA_SASL_PASSWORD=a KAFKA_SASL_MECHANISM=PLAIN",
		"KAFKA_SASL_TOKEN=a KAFKA_SASL_MECHANISM=OAUTHBEARER",
		"KAFKA_OAUTH_CLIENT_ID=a KAFKA_OAUTH_CLIENT_SECRET=a KAFKA_SASL_MECHANISM=OAUTHBEARER KAFKA_OAUTH_TOKEN_URL=https://login",
	} {
		entries := strings.Fields(family)
		if i := slices.Index(entries, tr.setting.name+"=a"); i >= 0 {
			return slices.Delete(entries, i, i+1)
		}
	}
	return nil
}

// result is the secrets that came to be in use, and all that was said.
type result struct {
	inUse     []string
	isRefused bool
	said      string
}

func (tr trial) resultOf(s *Settings, found faults) result {
	r := result{isRefused: len(found) > 0}
	r.inUse = slices.DeleteFunc(slices.Clone(s.texts(tr.setting)), func(text string) bool { return text == "" })
	for _, f := range found {
		r.said += f.message + "\n"
	}
	for _, doubt := range s.Doubts() {
		r.said += doubt.Text + "\n"
	}
	return r
}

func (tr trial) sourceWith(entry string) *source {
	return &source{given: newEnvironment(environ(append(tr.companions(), entry)...))}
}

func (tr trial) startWithVariable(text string) result {
	return tr.resultOf(tr.sourceWith(tr.setting.name + "=" + text).build(nil))
}

func (tr trial) startWithFile(text string) result {
	return tr.resultOf(tr.sourceWith(tr.setting.fileVariable() + "=file").build(files{tr.setting.name: tr.saved(text)}))
}

const secretBeforeReload = "the-secret-before-the-reload"

func (tr trial) reloadWithFile(text string) result {
	src := tr.sourceWith(tr.setting.fileVariable() + "=file")
	_, found := src.adopt(files{tr.setting.name: file{content: secretBeforeReload}})
	must(tr.T, found.err())

	r := tr.resultOf(src.adopt(files{tr.setting.name: tr.saved(text)}))
	if r.isRefused && !slices.Equal(r.inUse, []string{secretBeforeReload}) {
		tr.Errorf("%s: after %q was refused, %q is in use", tr.setting.name, text, r.inUse)
	}
	return r
}

// wantNoOtherWayIn wants that whoever is let in knows a real secret, and that nothing shows one.
func (tr trial) wantNoOtherWayIn(text string, r result) {
	tr.Helper()
	holdsRealSecret := func(text string) bool {
		return slices.ContainsFunc(tr.secrets, func(secret string) bool { return strings.Contains(text, secret) })
	}
	if holdsRealSecret(r.said) {
		tr.Errorf("%s: %q shows a secret", tr.setting.name, r.said)
	}
	if r.isRefused {
		return
	}
	for _, accepted := range r.inUse {
		if !holdsRealSecret(accepted) {
			tr.Errorf("%s: %q lets in %q", tr.setting.name, text, accepted)
		}
	}
	if !tr.areAllInUse(r) && r.said == "" {
		tr.Errorf("%s: %q gave only %q, and no warning", tr.setting.name, text, r.inUse)
	}
}

func (tr trial) areAllInUse(r result) bool {
	return !slices.ContainsFunc(tr.secrets, func(secret string) bool { return !slices.Contains(r.inUse, secret) })
}

func tryFile(tr trial, text string) {
	tr.wantNoOtherWayIn(text, tr.startWithFile(text))
	tr.wantNoOtherWayIn(text, tr.reloadWithFile(text))
}

func tryVariable(tr trial, text string) { tr.wantNoOtherWayIn(text, tr.startWithVariable(text)) }

func TestNoPartOfAFilesFormIsASecret(t *testing.T) {
	t.Parallel()
	for _, kind := range slices.Sorted(maps.Keys(otherFiles)) {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			forEachTrial(t, otherFiles[kind], anySecrets, tryFile)
		})
	}
	forEachTrial(t, filesWithBareHeadings, generatedSecrets, tryFile)
}

func TestAFileThatNamesItsSecretsIsAlwaysRead(t *testing.T) {
	t.Parallel()
	forEachTrial(t, exactFiles, anySecrets, func(tr trial, text string) {
		for _, r := range []result{tr.startWithFile(text), tr.reloadWithFile(text)} {
			tr.wantNoOtherWayIn(text, r)
			if r.isRefused || !tr.areAllInUse(r) {
				t.Errorf("%s: %q gave %q and %q", tr.setting.name, text, r.inUse, r.said)
			}
		}
	})
}

func TestNothingThatAnEnvFileLeavesIsASecret(t *testing.T) {
	t.Parallel()
	forEachTrial(t, envFileValues, anySecrets, tryVariable)
	forEachTrial(t, slices.Concat(envFileValues, envFileValuesOfGeneratedSecrets), generatedSecrets, tryVariable)
	forEachTrial(t, envFileValues, anySecrets, tryFile)
}

func TestWhatWasNeverFilledInIsNeverInUse(t *testing.T) {
	t.Parallel()
	forEachTrial(t, noSecrets, anySecrets, func(tr trial, text string) {
		for _, r := range []result{tr.startWithVariable(text), tr.startWithFile(text)} {
			if len(r.inUse) > 0 || !strings.Contains(r.said, "counts as not set") {
				t.Errorf("%s: %q gave %q and %q", tr.setting.name, text, r.inUse, r.said)
			}
		}
		if r := tr.reloadWithFile(text); !r.isRefused {
			t.Errorf("%s: a reload with %q gave %q", tr.setting.name, text, r.inUse)
		}
	})
}
