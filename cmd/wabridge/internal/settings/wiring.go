package settings

import (
	"crypto/tls"
	"time"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/registry"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/remote"
	"github.com/wabridge/wabridge/topics"
)

// Access says who may send.
func (s *Settings) Access() bridge.Access {
	return bridge.Access{
		Credentials:    s.Credentials,
		MetaNetworks:   s.MetaNetworks,
		TrustedProxies: s.TrustedProxies,
		MetaClientCAs:  s.MetaClientCA.pool(),
		MetaClientName: s.MetaClientName,
	}
}

// Numbers gives the IDs of the business phones.
func (s *Settings) Numbers() bridge.Numbers { return s.NumberTable.numbers }

// Cluster says how to reach Kafka. Each new connection gets the latest good credentials, with or without [Settings.Watch].
func (s *Settings) Cluster() topics.Cluster {
	cluster := topics.Cluster{Brokers: s.KafkaBrokers, Login: s.login(), ClientID: s.KafkaClientID, Timeout: s.KafkaTimeout}
	if s.KafkaTLS {
		cluster.TLS = func() *tls.Config { return s.latest().kafkaTLSConfig() }
	}
	return cluster
}

func (s *Settings) kafkaTLSConfig() *tls.Config {
	config := &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: s.KafkaCA.pool(), ServerName: s.KafkaServerName}
	if s.kafkaPair != nil {
		// Certificates would be withheld from a broker that names other CAs, whose error would then mislead.
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return s.kafkaPair, nil }
	}
	return config
}

// Layout says which topics there are.
func (s *Settings) Layout() topics.Layout {
	return topics.Layout{
		Prefix:      s.TopicPrefix,
		Fields:      s.TopicFields,
		ExtraFields: s.ExtraFields,
		ArchiveRaw:  s.ArchiveRaw,
		Partitions:  s.TopicPartitions,
		Replicas:    s.TopicReplicas,
		Retention:   time.Duration(s.TopicRetention),
	}
}

// Producer leaves the log and the metrics to the caller.
func (s *Settings) Producer() topics.ProducerConfig {
	return topics.ProducerConfig{
		Cluster:          s.Cluster(),
		Layout:           s.Layout(),
		CreateTopics:     s.TopicCreate,
		AllowCompact:     s.TopicAllowCompact,
		MaxRequestBytes:  int(min(s.KafkaMaxRequestBytes, 1<<30)),
		Idempotent:       s.KafkaIdempotent,
		Compression:      s.KafkaCompression,
		Linger:           s.KafkaLinger,
		MaxBufferedBytes: int64(s.MaxInflightBytes),
	}
}

// Registry says how to reach the Schema Registry, if there is one.
func (s *Settings) Registry() (_ registry.Client, isOn bool) {
	account := func() remote.Account {
		now := s.latest()
		return remote.Account{Name: now.RegistryUsername, Secret: now.RegistryPassword}
	}
	return registry.Client{URL: s.RegistryURL.URL, Account: account, Layout: s.Layout()}, s.RegistryURL.URL != nil
}

// MemoryNeeded is the most that serve takes, whatever is sent to it. docs/performance.md gives the same formula.
func (s *Settings) MemoryNeeded() Bytes {
	needed := 48<<20 + 2*s.MaxInflightBytes + Bytes(s.MaxConnections)*20<<10
	if s.DedupeWindow > 0 {
		needed += Bytes(s.DedupeMaxIDs) * 64
	}
	return needed
}
