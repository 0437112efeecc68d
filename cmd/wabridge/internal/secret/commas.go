package secret

import (
	"errors"
	"regexp"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

// placeholderForm matches ${…}, $(…) and {{…}}. A comma or a space inside one means nothing to the list.
const placeholderForm = `\$\{[^}]*\}|\$\([^)]*\)|\{\{.*?\}\}`

var (
	placeholder = regexp.MustCompile(placeholderForm)
	listItem    = regexp.MustCompile(`(` + placeholderForm + `|[^,])+`)

	// Docker's env files leave a comment in the value. So do systemd's, which also drop the space after a closing quote.
	// The group that matches is the list before the comment.
	sureComment = regexp.MustCompile(`^(.*?[\s,])#+(?:\s|$)|^(.*?` + generatedForm + `["']?)(?:\s*#|\s+[^,\s])`)

	// commaInComment matches what may be a comment or part of a password, with a comma after it.
	commaInComment = regexp.MustCompile(strings.Join([]string{
		`[^,\s]\s+[^\w\s,].*,`,   // a (old, new)
		`(^|[\s,"'])#.*,|#\s.*,`, // a,#old,new
		`#\pL{3,},[\pL ,]+$`,     // a#old,new
	}, "|"))
)

var errCommaInComment = errors.New("a comma follows what may be a comment; remove the comment, or save the list as JSON")

// splitList splits one line at its commas, and gives the comment at its end apart.
func splitList(text string) (items []string, comment string, err error) {
	if WhyMissing(text) == isOnlyComment {
		return nil, text, nil
	}
	list := text
	if match := sureComment.FindStringSubmatch(text); match != nil {
		list = textfile.Trim(match[1] + match[2])
	}
	if commaInComment.MatchString(placeholder.ReplaceAllString(list, "item")) {
		return nil, "", errCommaInComment
	}
	for _, item := range listItem.FindAllString(list, -1) {
		item = textfile.Trim(item)
		if item != "" {
			items = append(items, item)
		}
	}
	return items, strings.TrimPrefix(textfile.Trim(text), list), nil
}
