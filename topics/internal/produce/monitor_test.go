package produce

import (
	"errors"
	"slices"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"go.uber.org/zap/zaptest"
)

func TestReadinessChangesBeforeTheLogTellsOfIt(t *testing.T) {
	m := &monitor{metrics: newMetrics(nil)}
	m.trouble.Store(&errNotReached)
	var whenLogged []error
	m.config.Log = zaptest.NewLogger(t).WithOptions(zap.Hooks(func(zapcore.Entry) error {
		whenLogged = append(whenLogged, m.ready())
		return nil
	}))
	states := []error{nil, errors.New("down"), nil}
	for _, state := range states {
		m.report(state)
	}
	if !slices.Equal(whenLogged, states) {
		t.Errorf("at each line of the log, readiness was %v, want %v", whenLogged, states)
	}
}
