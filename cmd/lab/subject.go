package main

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wabridge/wabridge/cmd/internal/rig"
)

// subject is the bridge under test, as the flags describe it.
type subject struct {
	binary      string
	assignments []string
}

func (s *subject) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&s.binary, "binary", "", "`path` of the wabridge to run (default: build this checkout's)")
	flags.StringArrayVar(&s.assignments, "set", nil, "a setting for the bridge, as `WABRIDGE_NAME=value`; may be repeated")
}

// study runs an experiment in a temporary folder, which is kept for its logs if the experiment fails.
func (s *subject) study(ctx context.Context, experiment func(binary string, settings rig.Settings, dir string) error) error {
	settings := rig.Settings{}
	for _, assignment := range s.assignments {
		name, value, ok := strings.Cut(assignment, "=")
		if !ok {
			return fmt.Errorf("--set %s: want WABRIDGE_NAME=value", assignment)
		}
		settings[strings.TrimPrefix(name, "WABRIDGE_")] = value
	}
	dir, err := os.MkdirTemp("", "wabridge-lab-")
	if err != nil {
		return err
	}
	binary := s.binary
	if binary == "" {
		binary, err = rig.Build(ctx, "cmd/wabridge", dir)
	}
	if err == nil {
		err = experiment(binary, settings, dir)
	}
	if err != nil && os.Remove(dir) != nil { // an empty folder is not worth keeping
		return fmt.Errorf("%w\nlogs are kept in %s", err, dir)
	}
	os.RemoveAll(dir)
	return err
}
