package textfile

import (
	"strings"
	"unicode"
)

// Line is a line that is not blank, without the space around it.
type Line struct {
	// Number starts at 1 and counts blank lines too, as an editor does.
	Number int
	Text   string
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Lines splits text at LF, CRLF or CR, and leaves out the blank lines.
func Lines(text string) (lines []Line) {
	number := 0
	for line := range strings.Lines(lineEnds.Replace(text)) {
		number++
		line = Trim(line)
		if line != "" {
			lines = append(lines, Line{Number: number, Text: line})
		}
	}
	return lines
}

// Trim drops space at both ends. It drops byte-order marks too, since files that were joined have one at each seam.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

// IsInvisible reports whether a character shows as nothing, as those do that come along when text is copied from a page.
func IsInvisible(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }
