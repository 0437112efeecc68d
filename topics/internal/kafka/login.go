package kafka

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/aws"
	"github.com/twmb/franz-go/pkg/sasl/oauth"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"
)

// Login is topics.Login, which explains its members.
type Login struct {
	Mechanism  string
	Secret     func() (username, secret string)
	Issuer     Issuer
	Extensions func() map[string]string
}

// Issuer is topics.Issuer, which explains its methods.
type Issuer interface {
	Credential(ctx context.Context) (username, secret, sessionToken string, err error)
	Refused()
}

// ErrLogin marks a login that Kafka refused, or that had no credential to try.
var ErrLogin = errors.New("kafka refused the login")

// CredentialError is why a login could not begin. It hides its cause from [errors.Is], since an
// issuer's timeout or hang-up would be taken for the broker's.
type CredentialError struct{ text string }

func (e *CredentialError) Error() string { return e.text }

// Is makes it count as a failed login.
func (*CredentialError) Is(target error) bool { return target == ErrLogin }

// Temporary has kgo keep the records and try again, as in any outage.
func (*CredentialError) Temporary() bool { return true }

func (l Login) credential(ctx context.Context) (username, secret, sessionToken string, err error) {
	if l.Issuer != nil {
		return l.Issuer.Credential(ctx)
	}
	username, secret = l.Secret()
	return username, secret, "", nil
}

func (l Login) mechanism() (sasl.Mechanism, error) {
	scramAuth := func(ctx context.Context) (auth scram.Auth, err error) {
		auth.User, auth.Pass, _, err = l.credential(ctx)
		return auth, err
	}
	switch l.Mechanism {
	case "PLAIN":
		return plain.Plain(func(ctx context.Context) (auth plain.Auth, err error) {
			auth.User, auth.Pass, _, err = l.credential(ctx)
			return auth, err
		}), nil
	case "SCRAM-SHA-256":
		return scram.Sha256(scramAuth), nil
	case "SCRAM-SHA-512":
		return scram.Sha512(scramAuth), nil
	case "OAUTHBEARER":
		return oauth.Oauth(func(ctx context.Context) (auth oauth.Auth, err error) {
			if l.Extensions != nil {
				auth.Extensions = l.Extensions()
			}
			_, auth.Token, _, err = l.credential(ctx)
			return auth, err
		}), nil
	case "AWS_MSK_IAM":
		return aws.ManagedStreamingIAM(func(ctx context.Context) (auth aws.Auth, err error) {
			auth.AccessKey, auth.SecretKey, auth.SessionToken, err = l.credential(ctx)
			return auth, err
		}), nil
	}
	return nil, fmt.Errorf("the SASL mechanism %q is not supported", l.Mechanism)
}

func (l Login) options() ([]kgo.Opt, error) {
	if l.Mechanism == "" {
		return nil, nil
	}
	mechanism, err := l.mechanism()
	watched := watchedLogin{mechanism, l.Issuer}
	return []kgo.Opt{kgo.SASL(watched), kgo.WithHooks(watched)}, err
}

// watchedLogin tells the failures before a login from the broker's, and the issuer of those.
type watchedLogin struct {
	sasl.Mechanism
	issuer Issuer
}

func (w watchedLogin) Authenticate(ctx context.Context, host string) (sasl.Session, []byte, error) {
	session, first, err := w.Mechanism.Authenticate(ctx, host)
	if err != nil {
		return nil, nil, &CredentialError{fmt.Sprintf("cannot log in to Kafka (SASL %s): %v", w.Name(), err)}
	}
	return session, first, nil
}

// OnBrokerConnect implements [kgo.HookBrokerConnect].
func (w watchedLogin) OnBrokerConnect(_ kgo.BrokerMetadata, _ time.Duration, _ net.Conn, err error) {
	if w.issuer != nil && errors.Is(err, kerr.SaslAuthenticationFailed) {
		w.issuer.Refused()
	}
}
