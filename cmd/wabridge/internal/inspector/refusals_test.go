package inspector

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/wabridge/wabridge/bridge"
)

func TestRefusalsAreBounded(t *testing.T) {
	var refusals Refusals
	for i := range 2 * mostRows {
		refusals.Observe(bridge.Outcome{Status: http.StatusServiceUnavailable, Cause: strconv.Itoa(i)})
		refusals.Observe(bridge.Outcome{Status: http.StatusNotFound})
	}
	got := refusals.newestFirst
	if len(got) != mostRows || got[0].Count != 2*mostRows || got[1].Cause != strconv.Itoa(2*mostRows-1) {
		t.Errorf("got %d refusals, which start with %+v", len(got), got[:2])
	}
}
