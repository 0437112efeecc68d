package secret

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

// ReadFile reads the decoded text of a file that is not empty.
func (s Setting) ReadFile(text string) (Reading, error) {
	var lines []line
	for _, l := range textfile.Lines(text) {
		lines = append(lines, s.takeApart(placeOf(l), l.Text))
	}
	if len(lines) == 1 {
		return s.readOnlyLine(lines[0])
	}

	withoutComments := slices.DeleteFunc(slices.Clone(lines), line.startsAsComment)
	if len(withoutComments) == 0 {
		return onlyComments(), nil
	}
	whole := joined(lines)
	if isJSON(whole) {
		return s.readJSON(whole)
	}
	if isBrokenJSON(whole) {
		return Reading{}, fmt.Errorf("%s starts JSON that is not valid; look for a comment, or a comma too many or too few", lines[0].place)
	}
	if isDotenv(withoutComments) {
		return s.readDotenv(withoutComments)
	}
	if !s.IsList {
		return Reading{}, tooManyLines(len(lines))
	}
	return s.readList(lines)
}

func (s Setting) readOnlyLine(l line) (r Reading, err error) {
	switch {
	case WhyMissing(l.text) == isOnlyComment:
		return onlyComments(), nil
	case s.IsList && l.startsAsComment():
		return r, commentInList(l)
	}
	err = s.read(&r, l)
	return r, err
}

func placeOf(l textfile.Line) string { return fmt.Sprintf("line %d", l.Number) }

func tooManyLines(count int) error {
	return fmt.Errorf("it has %d lines; give one value, on one line", count)
}

func onlyComments() (r Reading) {
	r.miss("it", isOnlyComment)
	return r
}

func (l line) startsAsComment() bool { return strings.HasPrefix(l.text, "#") }

func joined(lines []line) string {
	var whole strings.Builder
	for _, l := range lines {
		whole.WriteString(l.text)
	}
	return whole.String()
}
