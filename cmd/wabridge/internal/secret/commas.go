package secret

import (
	"errors"
	"regexp"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

var (
	// Docker's env files leave a comment in the value. So do systemd's, which also drop the space after a closing quote.
	// The group that matches is the list before the comment.
	sureComment = regexp.MustCompile(`^(.*?[\s,])#+(?:\s|$)|^(.*?` + generatedForm + `["']?)(?:\s*#|\s+//|\s+;)`)
	// These marks start a comment as often as they are part of a password. It matters only if a comma comes later.
	unclearComment = regexp.MustCompile(`(\s(#|//|;)|#\s|(^|[,"'])#).*,`)
	// A comma inside ${…}, $(…) or {{…}} parts nothing.
	listItem = regexp.MustCompile(`(\$\{[^}]*\}|\$\([^)]*\)|\{\{.*?\}\}|[^,])+`)
)

var errUnclearComment = errors.New("a comma follows what may be a comment, so it cannot be told which items are secrets; remove the comment")

// splitList splits one line at its commas, and gives the comment at its end apart.
func splitList(text string) (items []string, comment string, err error) {
	if WhyMissing(text) == isOnlyComment {
		return nil, text, nil
	}
	list := text
	if match := sureComment.FindStringSubmatch(text); match != nil {
		list = match[1] + match[2]
	}
	if unclearComment.MatchString(list) {
		return nil, "", errUnclearComment
	}
	for _, item := range listItem.FindAllString(list, -1) {
		item = textfile.Trim(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items, text[len(strings.TrimRightFunc(list, textfile.IsInvisible)):], nil
}
