package main

import (
	"context"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/wabridge/wabridge/bridge"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/bodies"
	"github.com/wabridge/wabridge/schemas"
)

// providerFlag is the value of --provider. Unset, it leaves each body's shape to tell.
type providerFlag schemas.Provider

func (p *providerFlag) String() string { return string(*p) }

func (*providerFlag) Type() string { return "name" }

func (p *providerFlag) Set(name string) error {
	provider := schemas.Provider(strings.ToLower(name))
	if !slices.Contains(bridge.Providers(), provider) {
		return fmt.Errorf("want one of %s", providerChoices())
	}
	*p = providerFlag(provider)
	return nil
}

// senderOf prefers the route that a stored body came by, since only that tells a relay from Meta. But a dead letter
// may be one for the very reason that its route was wrong.
func (a *app) senderOf(body bodies.Body, chosen providerFlag) schemas.Provider {
	if chosen != "" {
		return schemas.Provider(chosen)
	}
	route, shape := body.Stored.Provider, bridge.Detect(body.Bytes)
	switch {
	case route == shape, !slices.Contains(bridge.Providers(), route):
		return shape
	case understands(route, body.Bytes), !understands(shape, body.Bytes):
		return route
	}
	fmt.Fprintf(a.stderr, "warning: %s: it came by the route of %s, but is read as %s, whose shape it has\n", body.Place, route, shape)
	return shape
}

func understands(provider schemas.Provider, body []byte) bool {
	fault := bridge.Split(schemas.Delivery{Provider: provider, Body: body}, bridge.Numbers{}).Fault
	return fault == nil || fault.Reason != schemas.ReasonNotWhatsApp && fault.Reason != schemas.ReasonInvalidJSON
}

func providerChoices() string {
	var names []string
	for _, provider := range bridge.Providers() {
		names = append(names, string(provider))
	}
	return strings.Join(names, ", ")
}

// eachSavedBody visits the bodies that can be read, and reports the others. It returns how many those were.
// An error from visit ends the work.
func (a *app) eachSavedBody(ctx context.Context, all iter.Seq2[bodies.Body, error], visit func(bodies.Body) error) (unread int, err error) {
	for body, err := range all {
		switch {
		case ctx.Err() != nil:
			return unread, context.Cause(ctx)
		case err != nil:
			unread++
			fmt.Fprintln(a.stderr, err)
			continue
		}
		for _, warning := range body.Warnings {
			fmt.Fprintln(a.stderr, "warning:", warning)
		}
		if err := visit(body); err != nil {
			return unread, err
		}
	}
	return unread, context.Cause(ctx)
}

// failedBodies is the last word of a command that has told of each failure already.
func failedBodies(count int, what string) error {
	switch count {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("1 body could not be %s", what)
	}
	return fmt.Errorf("%d bodies could not be %s", count, what)
}

func isKeyboard(stdin io.Reader) bool {
	file, ok := stdin.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
