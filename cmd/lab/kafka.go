package main

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/lab/internal/apachekafka"
)

func kafkaCommand() *cobra.Command {
	var config apachekafka.Config
	cmd := &cobra.Command{
		Use:   "kafka [-- COMMAND...]",
		Short: "Run one Apache Kafka node on loopback",
		Long: `Run one Apache Kafka node on loopback until interrupted. It needs Java 17, and Maven the first time.

Given a command, start the node on a free port, run the command, stop the node, and exit as the command did.
The command gets TEST_KAFKA_BROKERS, and TEST_APACHE_KAFKA=1 to say that tests may start nodes of their own.`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 && !cmd.Flags().Changed("port") {
				config.Port = 0
			}
			cmd.PrintErrln("Starting Apache Kafka...")
			cluster, err := apachekafka.Start(cmd.Context(), config)
			if err != nil {
				return err
			}
			defer cluster.Close()
			node := cluster.Nodes[0]
			cmd.PrintErrf("Apache Kafka %s is listening on %s\n", cluster.Version, node.Address)
			if len(args) > 0 {
				return runAgainst(cmd.Context(), node.Address, args)
			}
			return serveUntilInterrupted(cmd.Context(), node)
		},
	}
	cmd.Flags().IntVar(&config.Port, "port", 9092, "port to listen on")
	cmd.Flags().StringVar(&config.Dir, "data-dir", "", "keep topics in this `folder` (default: a temporary one)")
	return cmd
}

func serveUntilInterrupted(ctx context.Context, node *apachekafka.Node) error {
	select {
	case <-node.Exited():
		return node.Err()
	case <-ctx.Done():
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 30*time.Second)
	defer cancel()
	_ = node.Stop(ctx) // a JVM reports SIGTERM as a failure, however cleanly it stops
	return nil
}

func runAgainst(ctx context.Context, broker string, args []string) error {
	command := exec.CommandContext(ctx, args[0], args[1:]...)
	command.Env = append(os.Environ(), "TEST_KAFKA_BROKERS="+broker, "TEST_APACHE_KAFKA=1")
	command.Stdin, command.Stdout, command.Stderr = os.Stdin, os.Stdout, os.Stderr
	command.Cancel = func() error { return command.Process.Signal(syscall.SIGTERM) }
	command.WaitDelay = 10 * time.Second
	err := command.Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
		return exitError(exit.ExitCode())
	}
	return err
}
