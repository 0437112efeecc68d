package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// explainFlag names the right way for a flag that other Kafka tools, or tail(1), have.
func explainFlag(_ *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	switch unknown.GetSpecifiedName() {
	case "brokers", "broker", "bootstrap-server", "bootstrap-servers", "b":
		return fmt.Errorf("%w; set WABRIDGE_KAFKA_BROKERS=host:port, as for serve", err)
	case "topic", "t":
		return fmt.Errorf("%w; give a field or a topic's name as an argument", err)
	case "follow", "f":
		return fmt.Errorf("%w; tail follows unless it is given --exit-at-end", err)
	}
	return err
}
