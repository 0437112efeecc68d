package sender

import (
	"encoding/json"
	"io"
	"net/http"
	"strconv"
	"strings"
)

// A refusal is far smaller; a proxy's error page need not be shown whole.
const maxAnswer = 1 << 10

// Answer is what a bridge, or whatever stands before it, said to a body.
type Answer struct {
	status int
	text   string
}

func readAnswer(response *http.Response) Answer {
	content, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswer)) // the status is the answer; this only explains it
	answer := Answer{status: response.StatusCode, text: strings.Join(strings.Fields(string(content)), " ")}
	var refusal struct{ Error, Message string }
	if json.Unmarshal(content, &refusal) == nil && refusal.Error != "" {
		answer.text = refusal.Error + ": " + refusal.Message
	}
	return answer
}

// OK reports whether a provider would take the body as delivered.
func (a Answer) OK() bool { return a.status == http.StatusOK }

// String gives one line that is safe to print on a terminal.
func (a Answer) String() string {
	line := strings.TrimSpace(strconv.Itoa(a.status) + " " + http.StatusText(a.status))
	switch {
	case a.text == "":
		return line
	case strings.ContainsFunc(a.text, func(r rune) bool { return !strconv.IsPrint(r) || r == '\ufffd' }):
		return line + ": " + strconv.Quote(a.text)
	}
	return line + ": " + a.text
}
