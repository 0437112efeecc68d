package inspector

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"
)

// writeTimeout drops a browser that has stopped reading.
const writeTimeout = 30 * time.Second

// problemError has the form of the bridge's own refusals.
type problemError struct {
	status  int
	Code    string `json:"error"`
	Message string `json:"message"`
}

func (p problemError) Error() string { return p.Message }

func problemf(status int, code, format string, args ...any) error {
	return problemError{status, code, fmt.Sprintf(format, args...)}
}

func badRequestf(format string, args ...any) error {
	return problemf(http.StatusBadRequest, "bad_request", format, args...)
}

// problemOf puts down to Kafka whatever is not the request's fault.
func problemOf(err error) problemError {
	if p, ok := errors.AsType[problemError](err); ok {
		return p
	}
	return problemError{http.StatusServiceUnavailable, "kafka", err.Error()}
}

func refuse(w http.ResponseWriter, err error) {
	p := problemOf(err)
	answer(w, p.status, p)
}

func answer[T any](w http.ResponseWriter, status int, value T) {
	begin(w, status, "application/json")
	_ = json.NewEncoder(w).Encode(value) // nobody is left to tell
}

func begin(w http.ResponseWriter, status int, contentType string) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(writeTimeout)) // a real connection always has deadlines
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(status)
}

// eventStream is an answer of server-sent events. After a write has failed, the request's context has ended.
type eventStream struct{ w http.ResponseWriter }

// openStream reports false for HEAD, which is then answered.
func openStream(w http.ResponseWriter, r *http.Request) (eventStream, bool) {
	w.Header().Set("X-Accel-Buffering", "no") // or nginx would hold events back
	begin(w, http.StatusOK, "text/event-stream")
	return eventStream{w}, r.Method != http.MethodHead
}

func send[T any](s eventStream, name string, value T) {
	data, err := json.Marshal(value)
	if err != nil {
		send(s, "failure", problemOf(err))
		return
	}
	control := http.NewResponseController(s.w)
	_ = control.SetWriteDeadline(time.Now().Add(writeTimeout))
	fmt.Fprintf(s.w, "event: %s\ndata: %s\n\n", name, data)
	_ = control.Flush()
}
