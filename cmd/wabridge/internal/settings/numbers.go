package settings

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/wabridge/wabridge/bridge"
)

type numberTable struct{ numbers bridge.Numbers }

func (n *numberTable) UnmarshalText(text []byte) (err error) {
	n.numbers, err = bridge.ParseNumbers(lines(string(text)))
	return err
}

var (
	numberItem = regexp.MustCompile(`^(?:[^=\pL]|[Ee])*\d[^=\pL]*=`)
	// No title or header has as many digits in a row as a phone or an ID, nor a number such as 1E+14.
	numberData     = regexp.MustCompile(`\d{9}|\dE\+?\d\d`)
	itemWithRemark = regexp.MustCompile(`(?m)^([^\pL"#=\n]*\d *=[^#\n]*?)(#|//).*`)
	cellRemark     = regexp.MustCompile(`\s*(#|//).*`)
)

// itemsOfFile takes items as the variable has them, or a table. It keeps the separator that makes the most sense of it.
func (numberTable) itemsOfFile(text string) ([]string, error) {
	var best *numberSheet
	text, separators := tableSeparators(text)
	text = itemWithRemark.ReplaceAllString(text, "$1") // a quote in a comment must not open a cell
	for _, separator := range separators {
		sheet := readNumberSheet(tableRows(text, separator, func(cells []string) bool { return columnsOf(cells) != nil }))
		if best == nil || sheet.score() > best.score() {
			best = sheet
		}
	}
	if len(best.items)+len(best.faults) == 0 && best.columns != nil {
		return nil, errors.New("the table has a header but no rows; fill it or remove the setting")
	}
	return best.items, errors.Join(best.faults...)
}

// numberSheet is a file as read with one separator.
type numberSheet struct {
	// columns are those of the phone, the WABA ID and the phone number ID. They are nil without a header.
	columns []int
	items   []string
	faults  []error
	// shaped counts the rows that have the right cells, whatever is in them.
	shaped int
}

func (s *numberSheet) score() int { return len(s.items) + s.shaped }

func readNumberSheet(rows []tableRow) *numberSheet {
	s := &numberSheet{}
	isHeader := func(row tableRow) bool { return columnsOf(row.cells) != nil }
	isData := func(row tableRow) bool {
		return row.err != nil || slices.ContainsFunc(row.cells, numberItem.MatchString) || slices.ContainsFunc(row.cells, numberData.MatchString)
	}
	if header := slices.IndexFunc(rows, isHeader); header > 0 && !slices.ContainsFunc(rows[:header], isData) {
		rows = rows[header:] // less a title
	} else if first := slices.IndexFunc(rows, isData); first > 0 && !slices.ContainsFunc(rows[:first], isMoreThanATitle) {
		rows = rows[first:]
	}
	for _, row := range rows {
		err := row.err
		switch {
		case err != nil:
		case isHeader(row):
			s.columns, s.shaped = columnsOf(row.cells), s.shaped+1
		case numberItem.MatchString(cellRemark.ReplaceAllString(row.cells[0], "")):
			s.addItems(row.cells)
		default:
			err = s.addRow(row.cells)
		}
		if err != nil {
			s.faults = append(s.faults, fmt.Errorf("line %d: %w", row.line, err))
		}
	}
	return s
}

// isMoreThanATitle is true of a row that may be a header in unknown words, or a number that lacks its IDs.
func isMoreThanATitle(row tableRow) bool {
	first, _ := utf8.DecodeRuneInString(row.cells[0])
	return !unicode.IsLetter(first) || len(lines(strings.Join(row.cells, "\n"))) >= len(columnNames) || strings.Contains(row.cells[0], "=")
}

// addItems leaves the checks to [bridge.ParseNumbers].
func (s *numberSheet) addItems(cells []string) {
	row := cellRemark.ReplaceAllString(strings.Join(cells, ","), "")
	for _, item := range lines(strings.NewReplacer(",", "\n", ";", "\n").Replace(row)) {
		s.items = append(s.items, strings.Trim(item, `"'`))
	}
}

const nameTheColumns = "name the columns in a first line, as phone,waba_id,phone_number_id"

func (s *numberSheet) addRow(cells []string) error {
	three, err := s.pick(cells)
	if err != nil {
		return err
	}
	s.shaped++
	phone, phoneErr := phoneOfCell(three[0])
	wabaID, wabaErr := idOfCell("WABA ID", three[1])
	numberID, numberErr := idOfCell("phone number ID", three[2])
	for _, err := range []error{phoneErr, wabaErr, numberErr} {
		if err != nil {
			return err
		}
	}
	if s.columns == nil && onlyAnID.MatchString(phone) {
		return fmt.Errorf("%q looks like an ID, where the phone should be; %s", phone, nameTheColumns)
	}
	s.items = append(s.items, phone+"="+wabaID+":"+numberID)
	return nil
}

var onlyAnID = regexp.MustCompile(`^[1-9]\d{14,}$`)

// pick gives the cells of the phone, the WABA ID and the phone number ID.
func (s *numberSheet) pick(cells []string) (three []string, err error) {
	for _, column := range s.columns {
		three = append(three, append(cells, "")[min(column, len(cells))])
	}
	if s.columns != nil {
		return three, nil
	}
	if i := slices.IndexFunc(cells, cellRemark.MatchString); i > 0 {
		cells = cells[:i+1]
	}
	cells = slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	if len(cells) == 2 {
		cells = append(cells[:1:1], strings.SplitN(cells[1], ":", 2)...)
	}
	switch {
	case len(cells) < 3:
		return nil, errors.New("want <phone>=<waba_id>:<phone_number_id>, or those three as the cells of a table")
	case !strings.ContainsAny(strings.Join(cells[:3], ""), "0123456789"):
		return nil, errors.New("the header is not understood; " + nameTheColumns)
	case slices.ContainsFunc(cells[3:], func(cell string) bool { return numberData.MatchString(cellRemark.ReplaceAllString(cell, "")) }):
		return nil, errors.New("it has more than three numbers; " + nameTheColumns)
	}
	return cells[:3], nil
}
