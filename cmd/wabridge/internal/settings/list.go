package settings

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/topics"
)

// checkedItems reads one item a line, as an item of a file may hold a comma. It reports every one that check refuses.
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

type numberTable struct{ numbers bridge.Numbers }

func (n *numberTable) UnmarshalText(text []byte) (err error) {
	n.numbers, err = bridge.ParseNumbers(lines(string(text)))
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
