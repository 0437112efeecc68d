package settings

import (
	"encoding/csv"
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

// tableRow is a row that is not blank. Its cells are trimmed.
type tableRow struct {
	line  int
	cells []string
	err   error
}

var (
	separatorLine = regexp.MustCompile(`^\s*"?(?i:sep)=([^\pL\d"\n])"?[ ,;\t]*\n`)
	// These start as a comment does, but are what a spreadsheet shows for a cell that it cannot.
	spoiledCell = regexp.MustCompile(`^(#([\pL/0¡¿_]+[!?]|N/[A-Z]|N[AV]|#{3,})[,;\t|].*\d)`)
	hiddenRow   = regexp.MustCompile(`\n.*\d{4}.*[,;\t|=].*\d{3}`)
)

// tableSeparators gives a file as plain text, and the separators that it may have: the one of Excel's sep= line, or the usual ones.
func tableSeparators(text string) (plain string, separators []rune) {
	plain = strings.Map(plainRune, strings.ReplaceAll(text, "\r\n", "\n"))
	if match := separatorLine.FindStringSubmatch(plain); match != nil {
		return strings.Repeat("\n", strings.Count(match[0], "\n")) + plain[len(match[0]):], []rune(match[1])
	}
	return plain, append([]rune{','}, slices.DeleteFunc([]rune(";\t|"), func(r rune) bool { return !strings.ContainsRune(plain, r) })...)
}

// plainRune keeps the rows and the cells apart. Of a code page, only its no-break space can be among digits.
func plainRune(r rune) rune {
	switch r {
	case '\r', '\n':
		return '\n'
	case '\t':
		return r
	case unicode.ReplacementChar:
		return ' '
	}
	return textfile.AsTyped(r)
}

// tableRows leaves out comments, bar one that isHeader takes for the header.
func tableRows(text string, separator rune, isHeader func(cells []string) bool) (rows []tableRow) {
	all := strings.Split(text, "\n")
	for i, line := range all {
		line = strings.TrimSpace(line)
		isComment := strings.HasPrefix(line, "#") && !spoiledCell.MatchString(line) || strings.HasPrefix(line, "//")
		if isComment && !isHeader(strings.Split(line, string(separator))) || strings.HasPrefix(line, "```") {
			all[i] = ""
		}
	}
	reader := csv.NewReader(strings.NewReader(strings.Join(all, "\n")))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, true, !unicode.IsSpace(separator)
	for {
		cells, err := reader.Read()
		if err != nil {
			return rows // with lazy quotes and any count of cells, only the end is an error
		}
		row := tableRow{cells: cells}
		row.line, _ = reader.FieldPos(0)
		for i, cell := range cells {
			if cells[i] = strings.TrimSpace(cell); hiddenRow.MatchString(cell) {
				row.err = errors.New("a quote is not closed, so the rows after it are inside one cell; close it or remove it")
			}
		}
		if slices.ContainsFunc(cells, func(cell string) bool { return strings.Trim(cell, "-:=|,;\t ") != "" }) {
			rows = append(rows, row)
		}
	}
}
