package apachekafka

import (
	"fmt"
	"strings"
	"unicode/utf16"
)

// property is a line of a Java properties file, which is read as Latin-1 with backslash escapes.
func property(name, value string) string {
	var line strings.Builder
	line.WriteString(name + "=")
	for _, unit := range utf16.Encode([]rune(value)) {
		if unit < ' ' || unit > '~' || unit == '\\' {
			fmt.Fprintf(&line, `\u%04x`, unit)
		} else {
			line.WriteByte(byte(unit))
		}
	}
	return line.String()
}
