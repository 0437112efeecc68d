package settings

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
)

// serviceLink matches NAME=value as Kubernetes sets it in every pod, for a Service named wabridge or wabridge-anything.
var serviceLink = regexp.MustCompile(`^(PORT|SERVICE)[_=]|^\w+_(SERVICE_(HOST|PORT\w*)=|PORT_\d+_(TCP|UDP|SCTP)\w*=|PORT=(tcp|udp|sctp)://)`)

// Warnings lists what is probably a mistake but must not stop a start. None holds a value.
func Warnings(environ []string) (warnings []string) {
	given := newEnvironment(environ)
	var known []string
	for _, d := range declarations {
		known = append(known, d.variables()...)
		warnings = append(warnings, given.emptyVariables(d)...)
		if given.hasItemsInAComment(d) {
			warnings = append(warnings, fmt.Sprintf("%s%s has a comment with a comma in it; nothing in a comment is an item", prefix, d.name))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(known, name) && !serviceLink.MatchString(name+"="+given[name]) {
			escaped := strings.Trim(strconv.Quote(name), `"`)
			warnings = append(warnings, fmt.Sprintf("%s%s is not a setting and is ignored; the nearest is %s%s", prefix, escaped, prefix, nearest(strings.ToUpper(name), known)))
		}
	}
	return slices.Concat(warnings, given.unprefixed(environ), given.unreadDotenv())
}

// emptyVariables names those that would hold a secret or turn a check on. Often a shell or a template failed to fill them in.
func (e environment) emptyVariables(d declaration) (warnings []string) {
	if !d.isSecret && !d.guard || slices.ContainsFunc(d.variables(), e.has) {
		return nil
	}
	for _, name := range d.variables() {
		if _, present := e[name]; present {
			warnings = append(warnings, fmt.Sprintf("%s%s is empty, so it counts as not set", prefix, name))
		}
	}
	return warnings
}

// hasItemsInAComment finds a list such as "a # one, b # two", whose writer may have meant b as an item.
func (e environment) hasItemsInAComment(d declaration) bool {
	if !d.isList || d.isSecret {
		return false
	}
	hasComma := func(comment string) bool { return strings.Contains(strings.TrimPrefix(comment, ","), ",") }
	return slices.ContainsFunc(d.comment().FindAllString(e[d.name], -1), hasComma)
}

// nearest prefers a name that holds the given one whole: APP_SECRET means META_APP_SECRET, though others take fewer edits.
func nearest(name string, known []string) string {
	if holding := slices.DeleteFunc(slices.Clone(known), func(k string) bool { return !strings.Contains(k, name) }); len(holding) > 0 {
		known = holding
	}
	return slices.MinFunc(known, func(a, b string) int {
		return levenshtein.ComputeDistance(name, a) - levenshtein.ComputeDistance(name, b)
	})
}
