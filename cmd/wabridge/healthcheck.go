package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
)

func (a *app) healthcheckCommand() *cobra.Command {
	var ready bool
	cmd := &cobra.Command{
		Use:     "healthcheck",
		Short:   "Ask a running bridge whether it is alive",
		Long:    "Ask the bridge at WABRIDGE_ADMIN_LISTEN whether it is alive, and exit 1 if not. This is for images that have no shell or curl.",
		Example: "  wabridge healthcheck --ready",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if ready {
				return a.probe(cmd.Context(), "/readyz")
			}
			return a.probe(cmd.Context(), "/healthz")
		},
	}
	cmd.Flags().BoolVar(&ready, "ready", false, "ask whether it can make a request durable now")
	return cmd
}

func (a *app) probe(ctx context.Context, path string) error {
	// A bad secret file, which the running bridge rides out, must not make it look dead.
	only := slices.DeleteFunc(slices.Clone(a.environ), func(v string) bool { return !strings.HasPrefix(v, "WABRIDGE_ADMIN_LISTEN=") })
	s, err := settings.Load(only, map[string]string{"LISTEN": "127.0.0.1:0"})
	if err != nil {
		return err
	}
	host, port, _ := net.SplitHostPort(s.AdminListen) // the settings have checked it
	if ip, _ := netip.ParseAddr(host); ip.IsUnspecified() {
		host = ""
	}
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port)+path, nil)
	if err != nil {
		return err
	}
	response, err := new(http.Transport).RoundTrip(request) // never through a proxy
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		cause, _ := io.ReadAll(io.LimitReader(response.Body, 4<<10)) // the status says enough without it
		return fmt.Errorf("%s answered %d: %s", path, response.StatusCode, bytes.TrimSpace(cause))
	}
	return nil
}
