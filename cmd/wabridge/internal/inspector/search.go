package inspector

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/search"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/when"
)

const (
	// queryHeader holds what would be the URL's query, which a proxy would log with its phone number.
	queryHeader = "Wabridge-Query"

	mostMatches  = 500
	mostWarnings = 10
)

type searchProgress struct {
	Done  int64 `json:"done"`
	Total int64 `json:"total"`
}

type searchResult struct {
	// Rows are the newest matches, oldest first.
	Rows     []row     `json:"rows"`
	Matches  int       `json:"matches"`
	Read     int64     `json:"read"`
	Since    time.Time `json:"since"`
	IsNumber bool      `json:"is_number"`
	Warnings []string  `json:"warnings,omitempty"`
}

// search streams "progress", and then "result" or "failure". Hanging up cancels it.
func (in *inspector) search(w http.ResponseWriter, r *http.Request) error {
	query, err := parseQuery(r.Header.Get(queryHeader), time.Now())
	if err != nil {
		return err
	}
	stream, ok := openStream(w, r)
	if !ok {
		return nil
	}
	result := searchResult{Rows: []row{}, Since: query.Filter.Since, IsNumber: query.Term.IsNumber()}
	var sentAt time.Time
	query.Progress = func(done, total int64) {
		if result.Read = done; time.Since(sentAt) > batchInterval {
			send(stream, "progress", searchProgress{done, total})
			sentAt = time.Now()
		}
	}
	query.Warn = func(text string) {
		if len(result.Warnings) < mostWarnings {
			result.Warnings = append(result.Warnings, line.Escape(text))
		}
	}
	err = search.Run(r.Context(), in.Cluster, in.Layout, query, func(m search.Match) error {
		if result.Matches++; result.Matches > mostMatches {
			result.Rows = result.Rows[1:]
		}
		result.Rows = append(result.Rows, matchRow(m))
		return nil
	})
	if err != nil {
		send(stream, "failure", problemOf(err))
	} else {
		send(stream, "result", result)
	}
	return nil
}

func matchRow(m search.Match) row {
	if m.Delivery != nil {
		return deliveryRow(m.Position, *m.Delivery, m.Time)
	}
	return eventRow(m.Position, m.Event, m.Time)
}

// parseQuery takes term, and the flags of find under their own names.
func parseQuery(encoded string, now time.Time) (q search.Query, err error) {
	values, err := url.ParseQuery(encoded)
	if err != nil {
		return q, badRequestf("the %s header is not in the form of a URL's query", queryHeader)
	}
	if q.Term, err = search.ParseTerm(values.Get("term")); err != nil {
		return q, badRequestf("the term: %v", err)
	}
	f := &q.Filter
	if f.Since, f.Until, err = parseTimes(values, now); err != nil {
		return q, err
	}
	f.Kinds, f.Types = itemsOf(values["kind"]), itemsOf(values["type"])
	for _, kind := range f.Kinds {
		if !slices.Contains(search.Kinds(), kind) {
			return q, badRequestf("unknown kind %.40q; there are: %s", kind, strings.Join(search.Kinds(), ", "))
		}
	}
	for name, terms := range map[string]*[]search.Term{"waba": &f.WABAs, "phone-number-id": &f.Numbers, "user": &f.Users, "message-id": &f.MessageIDs} {
		for _, item := range itemsOf(values[name]) {
			term, err := search.ParseTerm(item)
			if err != nil {
				return q, badRequestf("%s: %v", name, err)
			}
			*terms = append(*terms, term)
		}
	}
	return q, nil
}

func parseTimes(values url.Values, now time.Time) (since, until time.Time, err error) {
	if text := strings.TrimSpace(values.Get("until")); text != "" {
		if until, err = when.Parse(text, now); err != nil {
			return since, until, badRequestf("until: %v", err)
		}
	}
	since = search.DefaultSince(until, now).UTC()
	if text := strings.TrimSpace(values.Get("since")); text != "" {
		if since, err = when.Parse(text, now); err != nil {
			return since, until, badRequestf("since: %v", err)
		}
	}
	if !until.IsZero() && !since.Before(until) {
		return since, until, badRequestf("since must be before until")
	}
	return since, until, nil
}

func itemsOf(lists []string) (items []string) {
	for item := range strings.SplitSeq(strings.Join(lists, ","), ",") {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}
