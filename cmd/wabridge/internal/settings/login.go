package settings

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/login"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/remote"
	"github.com/wabridge/wabridge/topics"
)

const (
	oauthBearer = "OAUTHBEARER"
	awsIAM      = "AWS_MSK_IAM"
)

// kafkaLogin wants the settings of one way to log in, and none of another's.
func (v *validation) kafkaLogin() {
	const mechanism, token, tokenURL, extensions = "KAFKA_SASL_MECHANISM", "KAFKA_SASL_TOKEN", "KAFKA_OAUTH_TOKEN_URL", "KAFKA_OAUTH_EXTENSIONS"
	password := []string{"KAFKA_SASL_USERNAME", "KAFKA_SASL_PASSWORD"}
	client := []string{"KAFKA_OAUTH_CLIENT_ID", "KAFKA_OAUTH_CLIENT_SECRET"}
	request := slices.Concat(client, []string{"KAFKA_OAUTH_SCOPE", "KAFKA_OAUTH_AUDIENCE"})
	bearer := slices.Concat([]string{token, tokenURL, extensions}, request)

	unused := bearer
	switch v.KafkaSASLMechanism {
	case "":
		v.forbids(password, "%s is set but %s is not; set it to PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512", mechanism)
		v.forbids(bearer, "%s is set but %s is not; set it to OAUTHBEARER", mechanism)
		return
	case awsIAM:
		unused = slices.Concat(password, bearer)
	case oauthBearer:
		unused = password
		switch {
		case v.isSet(tokenURL):
			v.requires(tokenURL, client...)
			v.forbids([]string{token}, "%s and %s are both set; keep one of the two", tokenURL)
		case v.isSet(token):
			v.forbids(request, "%s is used only with %s; set that in place of the token, or remove it", tokenURL)
		default:
			v.refuse("%s is OAUTHBEARER but %s is not set, nor is %s; set one of the two", mechanism, token, tokenURL)
		}
	default:
		v.requires(mechanism, password...)
	}
	v.forbids(unused, "%s is not used when %s is "+v.KafkaSASLMechanism+"; remove it or change the mechanism", mechanism)
}

// saslExtensions are as RFC 7628 allows them.
type saslExtensions map[string]string

var extensionForm = regexp.MustCompile(`^([A-Za-z]+) *= *([!-~][ -~]*)$`)

// itemsOfFile leaves commas alone, since a value may hold one.
func (saslExtensions) itemsOfFile(text string) ([]string, error) { //nolint:unparam // the signature is that of fileFormat
	return slices.DeleteFunc(lines(text), isComment), nil
}

// UnmarshalText shows no item that it cannot read, since that may be a secret in the wrong place.
func (e *saslExtensions) UnmarshalText(text []byte) error {
	*e = saslExtensions{}
	for i, item := range lines(string(text)) {
		parts := extensionForm.FindStringSubmatch(item)
		switch {
		case parts == nil:
			return fmt.Errorf("item %d is not name=value, with only letters in the name and ASCII in the value; write such as logicalCluster=lkc-123", i+1)
		case strings.EqualFold(parts[1], "auth"):
			return errors.New("the name auth is taken by the token; remove that item")
		case (*e)[parts[1]] != "":
			return fmt.Errorf("%s is given twice; keep one of the two", parts[1])
		}
		(*e)[parts[1]] = parts[2]
	}
	return nil
}

func (s *Settings) login() topics.Login {
	l := topics.Login{Mechanism: s.KafkaSASLMechanism}
	switch {
	case l.Mechanism == awsIAM:
		l.Issuer = login.AWS(s.KafkaTimeout)
	case s.KafkaTokenURL.URL != nil:
		l.Issuer = login.OAuth(login.TokenEndpoint{
			URL: s.KafkaTokenURL.URL, Scope: s.KafkaOAuthScope, Audience: s.KafkaOAuthAudience, Timeout: s.KafkaTimeout,
			Client: func() remote.Account {
				now := s.latest()
				return remote.Account{Name: now.KafkaOAuthClientID, Secret: now.KafkaOAuthSecret}
			},
		})
	case l.Mechanism != "":
		l.Secret = func() (username, secret string) {
			now := s.latest()
			return now.KafkaSASLUsername, cmp.Or(now.KafkaSASLPassword, now.KafkaSASLToken)
		}
	}
	if len(s.KafkaExtensions) > 0 {
		l.Extensions = func() map[string]string { return s.latest().KafkaExtensions }
	}
	return l
}
