package daemon

import (
	"context"
	"sync"

	"go.uber.org/zap"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/login"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/registry"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/topics"
)

// Kafka is a producer with the services beside it: the issuer of its login, and the Schema Registry.
type Kafka struct {
	*topics.Producer
	stop    context.CancelFunc
	keeping sync.WaitGroup
}

// OpenKafka does not wait for Kafka. It waits for a first answer of the registry, or until patience ends.
// log hears of trouble with those services.
func OpenKafka(patience context.Context, s *settings.Settings, config topics.ProducerConfig, log *zap.Logger) (_ *Kafka, err error) {
	var ids *registry.IDs
	if client, isOn := s.Registry(); isOn {
		client.Layout = config.Layout
		ids = registry.NewIDs(client, log, config.Metrics)
		config.SchemaID = ids.Of
	}
	k := new(Kafka)
	if k.Producer, err = topics.NewProducer(config); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	k.stop = stop
	if issuer, ok := config.Cluster.Login.Issuer.(*login.Issuer); ok {
		k.keeping.Go(func() {
			issuer.Keep(ctx, func(err error) { log.Warn("cannot get a new credential for Kafka", zap.Error(err)) })
		})
	}
	if ids != nil {
		k.keeping.Go(func() { ids.Keep(ctx) })
		ids.Await(patience)
	}
	return k, nil
}

// Close fails whatever is still being written.
func (k *Kafka) Close() {
	k.Producer.Close()
	k.stop()
	k.keeping.Wait()
}
