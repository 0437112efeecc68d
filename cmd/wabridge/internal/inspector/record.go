package inspector

import (
	"encoding/json"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
)

// mostShown is the bytes of a value that the page shows. The download has them all.
const mostShown = 64 << 10

// recordView has the value as text, since a browser would read JSON's numbers into floats.
type recordView struct {
	Row  row    `json:"row"`
	Key  string `json:"key"`
	Text string `json:"text"`
	// Form is json, text or bytes.
	Form  string `json:"form"`
	Size  int    `json:"size"`
	Shown int    `json:"shown"`
	// The rest are for deliveries.
	Endpoint string `json:"endpoint,omitempty"`
	Detail   string `json:"detail,omitempty"`
	Parts    string `json:"parts,omitempty"`
	Lack     string `json:"lack,omitempty"`
}

func (in *inspector) record(w http.ResponseWriter, r *http.Request) error {
	stored, err := in.load(r.Context(), r.URL.Query().Get("at"))
	if err != nil {
		return err
	}
	shown := beginningOf(stored.Value)
	view := recordView{
		Row: rowOf(in.Layout, stored.Record), Key: line.Escape(string(stored.Key)), Size: len(stored.Value), Shown: len(shown),
		Endpoint: line.Escape(stored.Header("endpoint")), Detail: line.Escape(stored.Header("detail")), Parts: line.Escape(stored.Header("parts")),
	}
	switch {
	case !utf8.Valid(stored.Value):
		view.Form, view.Text = "bytes", escapeLines(shown)
	case json.Valid(stored.Value):
		// In valid JSON these stand only between tokens, where an escape would not be valid.
		unspaced := strings.NewReplacer("\n", "", "\r", "", "\t", "").Replace(string(shown))
		view.Form, view.Text = "json", string(line.EscapeJSON([]byte(unspaced)))
	default:
		view.Form, view.Text = "text", escapeLines(shown)
	}
	if stored.lack != nil {
		view.Lack = line.Escape(stored.lack.Error())
	}
	answer(w, http.StatusOK, view)
	return nil
}

// download gives the value byte for byte, in a form that no browser shows.
func (in *inspector) download(w http.ResponseWriter, r *http.Request) error {
	stored, err := in.load(r.Context(), r.URL.Query().Get("at"))
	if err != nil {
		return err
	}
	if stored.lack != nil {
		return problemf(http.StatusNotFound, "incomplete", "the body is not whole: %v", stored.lack)
	}
	w.Header().Set("Content-Disposition", "attachment")
	begin(w, http.StatusOK, "application/octet-stream")
	_, _ = w.Write(stored.Value) // nobody is left to tell
	return nil
}

// beginningOf does not cut through a character.
func beginningOf(value []byte) []byte {
	end := min(len(value), mostShown)
	for end < len(value) && end > mostShown-utf8.UTFMax && !utf8.RuneStart(value[end]) {
		end--
	}
	return value[:end]
}

func escapeLines(text []byte) string {
	lines := strings.Split(string(text), "\n")
	for i := range lines {
		lines[i] = line.Escape(lines[i])
	}
	return strings.Join(lines, "\n")
}
