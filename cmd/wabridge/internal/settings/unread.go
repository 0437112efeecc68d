package settings

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/secret"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

// Other programs have a LOG_LEVEL, a TLS_CERT_FILE or a KAFKA_CLIENT_ID too. These names are hardly theirs, or are needed.
var ownName = regexp.MustCompile(`^(META|ENABLEX|YCLOUD|INFOBIP|SPOOL|DEDUPE|ARCHIVE)_|^KAFKA_BROKERS$`)

func (e environment) hasSetting(d declaration) bool {
	return slices.ContainsFunc(d.variables(), func(name string) bool { _, present := e[name]; return present })
}

// lacks reports whether a variable, named with or without the prefix, seems meant for a setting that is not in the environment.
func (e environment) lacks(variable string) bool {
	name, hasPrefix := strings.CutPrefix(strings.ToUpper(variable), prefix)
	i := slices.IndexFunc(declarations, func(d declaration) bool { return slices.Contains(d.variables(), name) })
	if i < 0 || e.hasSetting(declarations[i]) {
		return false
	}
	hasSecret := slices.ContainsFunc(declarations, func(d declaration) bool { return d.isSecret && e.hasSetting(d) })
	return hasPrefix || ownName.MatchString(name) || declarations[i].isSecret && !hasSecret
}

func (e environment) unprefixed(environ []string) (warnings []string) {
	for _, entry := range environ {
		if variable, value, _ := strings.Cut(entry, "="); value != "" && !strings.HasPrefix(variable, prefix) && e.lacks(variable) {
			name := prefix + strings.TrimPrefix(strings.ToUpper(variable), prefix)
			warnings = append(warnings, fmt.Sprintf("%s is ignored, since every setting starts with %s; name it %s", variable, prefix, name))
		}
	}
	slices.Sort(warnings)
	return warnings
}

const dotenvFile = ".env"

// unreadDotenv points out settings that are in the working folder's .env, but did not reach the environment.
func (e environment) unreadDotenv() []string {
	// A secret manager may make it a pipe, which must be left to its reader.
	if info, err := os.Stat(dotenvFile); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	text, _ := textfile.Decode([]byte(readFile(dotenvFile).content)) // what cannot be read gives no hint
	var names []string
	for _, line := range lines(string(text)) {
		if name, value := secret.Assignment(line); strings.Trim(value, `"'`) != "" && e.lacks(name) {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return nil
	}
	which := names[0]
	if len(names) > 1 {
		which += fmt.Sprintf(" and %d more", len(names)-1)
	}
	return []string{fmt.Sprintf("%s in this folder sets %s, but wabridge does not read that file; load it with 'set -a; . ./%[1]s; set +a'", dotenvFile, which)}
}
