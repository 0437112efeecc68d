package main

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/daemon"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/devbroker"
	"github.com/wabridge/wabridge/topics"
)

func (a *app) devCommand() *cobra.Command {
	var dataDir, kafkaListen string
	var access accessFlags
	cmd := &cobra.Command{
		Use:   "dev",
		Short: "Run the bridge with an embedded broker, to try it out",
		Long: `Run the bridge on loopback with an embedded Kafka-protocol broker and default secrets, and show
each event and each refusal. Settings override the defaults, but events always go to the embedded broker.
That broker keeps its data, and is not for production. The admin listener has the page of "wabridge inspect" at /.`,
		Example: "  wabridge dev\n  WABRIDGE_LISTEN=:9000 wabridge dev --data-dir /tmp/try --kafka-listen 127.0.0.1:19092",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.dev(cmd.Context(), dataDir, kafkaListen, access) },
	}
	cmd.Flags().StringVar(&dataDir, "data-dir", ".wabridge/dev", "`folder` for the broker's data")
	cmd.Flags().StringVar(&kafkaListen, "kafka-listen", devBroker, "loopback `address` of the broker")
	access.addTo(cmd)
	return cmd
}

func (a *app) dev(ctx context.Context, dataDir, kafkaListen string, access accessFlags) error {
	if kafkaListen = onLoopback(kafkaListen); !isLoopback(kafkaListen) {
		return usagef("--kafka-listen %q is not a loopback address and port, such as %s; the embedded broker asks for no login", kafkaListen, devBroker)
	}
	s, err := a.settings(devDefaults)
	if err != nil {
		return err
	}
	s.Listen, s.AdminListen = onLoopback(s.Listen), onLoopback(s.AdminListen)
	broker, err := devbroker.Start(dataDir, kafkaListen)
	if err != nil {
		return err
	}
	defer broker.Close()
	if len(s.KafkaBrokers) > 0 && strings.Join(s.KafkaBrokers, ",") != broker.Address {
		fmt.Fprintln(a.stderr, "warning: dev writes to its own broker, not to WABRIDGE_KAFKA_BROKERS; serve does")
	}
	cluster := topics.Cluster{Brokers: []string{broker.Address}}
	page, err := newDevPage(s, cluster, access, dataDir)
	if err != nil {
		return err
	}
	screen := &devScreen{app: a, settings: s, page: page, broker: broker.Address, dataDir: dataDir}
	return daemon.Run(ctx, daemon.Config{
		Settings: s, Cluster: cluster, Version: buildVersion(), Log: a.logger(s), Page: page,
		Listening: screen.welcome,
		Observe: func(outcome bridge.Outcome) {
			page.refusals.Observe(outcome)
			screen.show(outcome)
		},
	})
}

// onLoopback keeps an address that names only a port off the network.
func onLoopback(address string) string {
	if strings.HasPrefix(address, ":") {
		return "127.0.0.1" + address
	}
	return address
}

func isLoopback(address string) bool {
	host, _, err := net.SplitHostPort(address)
	ip, _ := netip.ParseAddr(host) // the zero address is not loopback
	return err == nil && (host == "localhost" || ip.IsLoopback())
}
