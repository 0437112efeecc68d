// Package registry gives the topics' JSON Schemas to a Schema Registry, and knows their IDs.
package registry

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"time"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/remote"
	"github.com/wabridge/wabridge/schemas"
	"github.com/wabridge/wabridge/topics"
)

const requestTimeout = 10 * time.Second

// Client talks to a registry about a layout's topics.
type Client struct {
	URL *url.URL
	// Account is asked before each try, so that its password may rotate. It may be empty.
	Account func() remote.Account
	Layout  topics.Layout
}

// subject is a topic's schema, and the name that it is registered under.
type subject struct {
	*sr.Client
	account remote.Account
	name    string
	schema  sr.Schema
}

func (c Client) subject(account remote.Account, field string) (subject, error) {
	schema, ok := schemas.JSONSchema(field)
	if !ok {
		schema, _ = schemas.JSONSchema(topics.Unknown)
	}
	options := []sr.ClientOpt{sr.URLs(c.URL.String()), sr.HTTPClient(remote.Client(requestTimeout)), sr.UserAgent("wabridge")}
	if account.Name != "" {
		options = append(options, sr.BasicAuth(account.Name, account.Secret))
	}
	client, err := sr.NewClient(options...)
	return subject{client, account, c.Layout.Topic(field) + "-value", sr.Schema{Type: sr.TypeJSON, Schema: string(schema)}}, err
}

// register looks first, so that a login which may only read can use schemas that someone else has registered.
func (c Client) register(ctx context.Context, account remote.Account, field string) (id int, err error) {
	s, err := c.subject(account, field)
	if err != nil {
		return 0, err
	}
	if id, err = s.lookUp(ctx); isAbsent(err) {
		if hasCode(err, sr.ErrSubjectNotFound) {
			s.allowAdditions(ctx)
		}
		id, err = s.RegisterSchema(ctx, s.name, s.schema, -1, -1)
	}
	return id, c.explain(s, id, err)
}

func (s subject) lookUp(ctx context.Context) (id int, err error) {
	found, err := s.LookupSchema(ctx, s.name, s.schema)
	return found.ID, err
}

// allowAdditions gives a new subject the level under which a later release may add keys, unless it has one of its own.
// If that is not allowed, the upgrade's conflict will say what to do.
func (s subject) allowAdditions(ctx context.Context) {
	if answer, ok := errors.AsType[*sr.ResponseError](s.Compatibility(ctx, s.name)[0].Err); ok && answer.StatusCode == http.StatusNotFound {
		s.SetCompatibility(ctx, sr.SetCompatibility{Level: sr.CompatForward}, s.name)
	}
}

// Examine says whether the schema of messages is registered or could be, and changes nothing.
// It only warns, since webhooks do not depend on the registry.
func (c Client) Examine(ctx context.Context) topics.Finding {
	finding := topics.Finding{Check: "registry"}
	s, err := c.subject(c.Account(), "messages")
	var id int
	if err == nil {
		id, err = s.lookUp(ctx)
	}
	switch fault := c.explain(s, id, err); {
	case isAbsent(err):
		finding.Text = fmt.Sprintf("reached at %s; %s lacks this schema, which serve will try to register", c.URL.Host, s.name)
	case fault != nil:
		finding.Text, finding.Fix = fault.Error(), "check WABRIDGE_SCHEMA_REGISTRY_*; until then, records carry no schema ID"
	default:
		finding.Text = fmt.Sprintf("reached at %s; %s has the ID %d", c.URL.Host, s.name, id)
	}
	return finding
}

func isAbsent(err error) bool {
	return hasCode(err, sr.ErrSubjectNotFound) || hasCode(err, sr.ErrSchemaNotFound)
}

func hasCode(err error, want *sr.Error) bool {
	answer, ok := errors.AsType[*sr.ResponseError](err)
	return ok && answer.ErrorCode == want.Code
}

// explain is nil for a good ID.
func (c Client) explain(s subject, id int, err error) error {
	if err == nil && id <= 0 {
		return fmt.Errorf("%s answered with no schema ID; check WABRIDGE_SCHEMA_REGISTRY_URL", c.URL.Host)
	}
	if err == nil {
		return nil
	}
	answer, ok := errors.AsType[*sr.ResponseError](err)
	if !ok {
		return fmt.Errorf("the registry at %s %w", c.URL.Host, s.account.Failure(err))
	}
	err = fmt.Errorf("the registry at %s answered %s for %s", c.URL.Host, remote.Status(answer.StatusCode), s.name)
	if answer.Message != "" {
		err = fmt.Errorf("%w: %s", err, s.account.Quote(answer.Message))
	}
	if answer.StatusCode == http.StatusConflict {
		err = fmt.Errorf("%w (set that subject's compatibility to FORWARD, or else NONE)", err)
	}
	return err
}
