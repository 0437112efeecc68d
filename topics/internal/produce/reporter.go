package produce

import (
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/wabridge/wabridge/topics/internal/health"
)

// reporter puts what health says into the metrics and, when it changes, into the log.
type reporter struct {
	log     *zap.Logger
	metrics *metrics
	told    string
}

func (r *reporter) tell(report health.Report) {
	r.metrics.set(report)
	switch {
	case report.Cluster != nil:
		r.metrics.failed(report.Cluster)
		if r.isNews(causeOf(report.Cluster)) {
			r.log.Error("Kafka is not available", zap.Error(report.Cluster))
		}
	case len(report.Troubles) > 0:
		r.metrics.failed(report.Troubles)
		if r.isNews(report.Troubles.Error()) {
			r.log.Error("some topics cannot be written", zap.Error(report.Troubles))
		}
	case r.isNews("well"):
		r.log.Info("Kafka is ready")
	}
}

func (r *reporter) isNews(state string) bool {
	isNews := state != r.told
	r.told = state
	return isNews
}

// warnings logs each message at most once a minute.
type warnings struct {
	log    *zap.Logger
	mu     sync.Mutex
	lastAt map[string]time.Time
}

func (w *warnings) warn(message string, fields ...zap.Field) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if time.Since(w.lastAt[message]) >= time.Minute {
		w.lastAt[message] = time.Now()
		w.log.Warn(message, fields...)
	}
}
