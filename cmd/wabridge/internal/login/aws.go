package login

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials/processcreds"
	"github.com/aws/smithy-go/logging"
)

// AWS issues the keys that the AWS SDK finds: in the environment, a profile, or the role of the pod, task or instance.
func AWS(timeout time.Duration) *Issuer {
	return fromAWS(aws.CredentialsProviderFunc(findKeys), timeout)
}

// findKeys starts afresh each time, which passes by the SDK's own cache and reads a changed profile.
func findKeys(ctx context.Context) (aws.Credentials, error) {
	found, err := config.LoadDefaultConfig(ctx, config.WithLogger(logging.Nop{}))
	if err != nil {
		return aws.Credentials{}, err
	}
	return found.Credentials.Retrieve(ctx)
}

func fromAWS(provider aws.CredentialsProvider, timeout time.Duration) *Issuer {
	return &Issuer{timeout: timeout, fetch: func(ctx context.Context) (credential, error) {
		keys, err := provider.Retrieve(ctx)
		if errors.As(err, new(*processcreds.ProviderError)) {
			err = errors.New("the profile's credential_process failed") // the SDK's error may quote the keys that it printed
		}
		if err != nil {
			return credential{}, fmt.Errorf("found no AWS credentials: %w", err)
		}
		found := credential{username: keys.AccessKeyID, secret: keys.SecretAccessKey, sessionToken: keys.SessionToken}
		if keys.CanExpire {
			found.ends = keys.Expires
		}
		return found, nil
	}}
}
