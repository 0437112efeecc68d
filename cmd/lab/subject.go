package main

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// subject is the bridge under test, as the flags describe it.
type subject struct {
	binary string
	env    []string
}

func (s *subject) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&s.binary, "binary", "", "`path` of the wabridge to run (default: build this checkout's)")
	flags.StringArrayVar(&s.env, "set", nil, "`NAME=value` for the bridge: a WABRIDGE_ setting, or one of Go's such as GOGC; may be repeated")
}

// study runs an experiment in a temporary folder, which is kept for its logs if the experiment fails.
func (s *subject) study(ctx context.Context, experiment func(binary, dir string) error) error {
	if err := checkAssignments("--set", s.env); err != nil {
		return err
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
		err = experiment(binary, dir)
	}
	if err != nil && ctx.Err() == nil && os.Remove(dir) != nil { // an empty folder is not worth keeping
		return fmt.Errorf("%w\nlogs are kept in %s", err, dir)
	}
	os.RemoveAll(dir)
	return err
}

// checkAssignments refuses what the bridge would ignore, since the run would seem to have measured it.
func checkAssignments(flag string, assignments []string) error {
	for _, a := range assignments {
		if !strings.Contains(a, "=") || !strings.HasPrefix(a, "WABRIDGE_") && !strings.HasPrefix(a, "GO") {
			return fmt.Errorf("%s %q: want WABRIDGE_NAME=value, or one of Go's variables such as GOGC=200", flag, a)
		}
	}
	return nil
}
