package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
	"github.com/wabridge/wabridge/topics"
)

var trailingComment = regexp.MustCompile(`\s+(#|//).*$`)

// listItems reads the lines of a list whose items hold no comma, quote or comment.
func listItems(rows []string) (items []string) {
	rows = slices.DeleteFunc(rows, func(row string) bool { return isComment(row) || strings.HasPrefix(row, "```") })
	if whole := strings.Join(rows, ""); strings.HasPrefix(whole, "[") && json.Unmarshal([]byte(whole), &items) == nil {
		return lines(strings.Join(items, "\n"))
	}
	items = nil
	for _, row := range rows {
		for item := range strings.SplitSeq(trailingComment.ReplaceAllString(row, ""), ",") {
			item = strings.TrimFunc(item, func(r rune) bool { return textfile.IsInvisible(r) || strings.ContainsRune(`"'“”‘’`, r) })
			if item != "" {
				items = append(items, item)
			}
		}
	}
	return items
}

// checkedItems reads one item a line, and reports every one that check refuses.
func checkedItems(text []byte, check func(item string) error) ([]string, error) {
	items := lines(string(text))
	var all []error
	for _, item := range items {
		all = append(all, check(item))
	}
	return items, errors.Join(all...)
}

type brokers []string

func (b *brokers) UnmarshalText(text []byte) (err error) {
	*b, err = checkedItems(text, checkBroker)
	return err
}

// Two such parts and a dot stay within Kafka's 249 characters.
var topicPart = regexp.MustCompile(`^[\w-]([\w.-]{0,122}[\w-])?$`)

// CheckTopicPart checks a prefix or a field.
func CheckTopicPart(part string) error {
	if !topicPart.MatchString(part) {
		return fmt.Errorf("%q cannot be part of a topic's name; use up to 124 letters, digits, '_', '-' and '.', with no '.' at either end", part)
	}
	return nil
}

type fieldNames []string

func (f *fieldNames) UnmarshalText(text []byte) (err error) {
	*f, err = checkedItems(text, func(name string) error {
		// To Kafka, names that differ only in '.' and '_' collide.
		if slices.Contains([]string{topics.Unknown, topics.DeadLetter, topics.Raw}, strings.ReplaceAll(name, ".", "_")) {
			return fmt.Errorf("%q names one of the bridge's own topics; remove it", name)
		}
		return CheckTopicPart(name)
	})
	return err
}
