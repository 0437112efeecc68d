package secret

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

var errBlank = errors.New("it is blank; give it a value or remove it")

// ReadVariable reads the value of a variable. In a list, commas part the items.
func (s Setting) ReadVariable(value string) (Reading, error) {
	var r Reading
	lines := textfile.Lines(value)
	switch {
	case len(lines) == 0, s.IsList && textfile.Trim(strings.ReplaceAll(value, ",", "")) == "":
		return r, errBlank
	case len(lines) > 1 && s.IsList && isJSON(textfile.Trim(value)):
		return s.ReadFile(value)
	case len(lines) > 1 && s.IsList:
		return s.readLinesOfVariable(lines)
	case len(lines) > 1:
		return r, tooManyLines(len(lines))
	case s.IsList:
		return s.readItems(lines[0].Text)
	}
	r.addWhole(s.takeApart("it", lines[0].Text))
	return r, nil
}

// readLinesOfVariable applies the rules of a file, since such a value is most often a file's content.
func (s Setting) readLinesOfVariable(lines []textfile.Line) (Reading, error) {
	var rows, items []line
	rowsWithCommas := 0
	for _, l := range lines {
		rows = append(rows, s.takeApart(placeOf(l), l.Text))
		texts, _, err := splitList(l.Text)
		if err != nil {
			return Reading{}, fmt.Errorf("%s: %w", placeOf(l), err)
		}
		for _, text := range texts {
			items = append(items, s.takeApart(placeOf(l), text))
		}
		if len(texts) > 1 {
			rowsWithCommas++
		}
	}
	switch {
	case len(items) == 0:
		return onlyComments(), nil
	case rowsWithCommas > 1: // it may be a table, whose cells are no items
		return s.readList(rows)
	}
	return s.readList(items)
}

func (s Setting) readItems(text string) (Reading, error) {
	var r Reading
	if isJSON(text) { // its commas part its members, which anyone could guess
		err := s.read(&r, s.takeApart("it", text))
		return r, err
	}
	items, comment, err := splitList(text)
	if err != nil {
		return r, err
	}
	if len(items) == 0 {
		return onlyComments(), nil
	}
	for i, item := range items {
		place := fmt.Sprintf("item %d", i+1)
		if len(items) == 1 {
			place = "it"
		}
		if err := s.read(&r, s.takeApart(place, item)); err != nil {
			return r, err
		}
	}

	if comment != "" {
		r.addComment(items[len(items)-1], comment)
	}
	// Quotes around the whole list are no item's own.
	whole := Setting{Name: s.Name}.takeApart("it", text)
	if whole.extra != "" && len(r.Doubts) == 0 {
		r.warn("it " + whole.extra + "; give the secrets alone")
	}
	return r, nil
}

// addComment also accepts the last item with its comment, since that may be one password. Whoever knows both knows the item.
func (r *Reading) addComment(lastItem, comment string) {
	r.warn("it ends in a comment; give the secrets alone")
	isAccepted := slices.Contains(r.Secrets, lastItem)
	if isAccepted && !strings.ContainsAny(comment, ",\t") {
		r.Secrets = append(r.Secrets, lastItem+comment)
	}
}
