package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/inspector"
	"github.com/wabridge/wabridge/topics"
)

const inspectListen = "127.0.0.1:8082"

func (a *app) inspectCommand() *cobra.Command {
	var listen string
	var access accessFlags
	cmd := &cobra.Command{
		Use:   "inspect",
		Short: "Serve a read-only page of events, dead letters and lag",
		Long: `Serve a read-only page: events as they arrive, the search of "wabridge find", dead letters,
and each topic's count and consumer lag. It joins no consumer group.

The page shows users' messages, names and numbers. On any address but loopback it asks for a token:
the one in --token-file, or else a new one, which is printed once.`,
		Example: `  WABRIDGE_KAFKA_BROKERS=kafka:9092 wabridge inspect
  wabridge inspect --listen 0.0.0.0:8082 --token-file /run/secrets/token --allow-host inspect.example.com`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.inspect(cmd.Context(), onLoopback(listen), access)
		},
	}
	cmd.Flags().StringVar(&listen, "listen", inspectListen, "`address` of the page; a port alone is on loopback")
	access.addTo(cmd)
	return cmd
}

func (a *app) inspect(ctx context.Context, listen string, flags accessFlags) error {
	if _, err := strconv.ParseUint(listen, 10, 16); err == nil {
		listen = onLoopback(":" + listen)
	}
	if _, _, err := net.SplitHostPort(listen); err != nil {
		return usagef("--listen %q is not an address and port, such as %s", listen, inspectListen)
	}
	s, err := a.settings(clientDefaults)
	if err != nil {
		return err
	}
	access, isNewToken, err := flags.access(listen)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", listen)
	if err != nil {
		return fmt.Errorf("%w; stop what is there, or pass --listen", err)
	}
	fmt.Fprintf(a.stderr, "The page is at %s. Ctrl-C stops.\n", pageURL(listener.Addr()))
	if isNewToken {
		fmt.Fprintf(a.stderr, "It asks for this token, which lasts until then: %s\n", access.Token)
	}
	if !isLoopback(listen) {
		fmt.Fprintln(a.stderr, "warning: other machines can reach this address over plain HTTP; put TLS in front of it")
	}

	server := &http.Server{
		Handler:           inspector.New(pageConfig(s.Cluster(), s.Layout(), access)),
		ReadHeaderTimeout: s.ReadHeaderTimeout, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
	}
	// Nothing is written, so there is nothing to finish.
	defer context.AfterFunc(ctx, func() { server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func pageConfig(cluster topics.Cluster, layout topics.Layout, access inspector.Access) inspector.Config {
	return inspector.Config{
		Cluster: cluster, Layout: layout, Version: buildVersion(), Access: access,
		Fields: append(eventFields(layout), topics.DeadLetter, topics.Raw),
		Select: func(fields []string) inspector.Selection {
			s := selectFields(layout, fields)
			return inspector.Selection{Topics: s.topics, Optional: s.former, Sifted: s.sifted, Has: s.has}
		},
	}
}

// pageURL is one that a browser on this machine can open.
func pageURL(address net.Addr) string {
	host, port, _ := net.SplitHostPort(address.String()) // a listener's address has both
	if net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return "http://" + net.JoinHostPort(host, port) + "/"
}
