package e2e

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"path/filepath"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	signer "github.com/aws/aws-sdk-go-v2/aws/signer/v4"

	"github.com/wabridge/wabridge/cmd/lab/internal/rig"
)

// verifyIAM does as MSK does: it signs the request that the login describes with AWS's own signer, and compares.
func verifyIAM(t *testing.T, keys aws.Credentials, message []byte) error {
	t.Helper()
	var login map[string]string
	if err := json.Unmarshal(message, &login); err != nil {
		return err
	}
	signedAt, err := time.Parse("20060102T150405Z", login["x-amz-date"])
	if err != nil || time.Since(signedAt).Abs() > 5*time.Minute || login["version"] != "2020_10_22" || login["action"] != "kafka-cluster:Connect" {
		return errors.New("a bad date, version or action")
	}
	query := url.Values{"Action": {login["action"]}, "X-Amz-Expires": {login["x-amz-expires"]}}
	described := &http.Request{Method: http.MethodGet, Header: http.Header{}, URL: &url.URL{Scheme: "https", Host: "127.0.0.1", Path: "/", RawQuery: query.Encode()}}
	const emptyBodyHash = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
	signed, _, err := signer.NewSigner().PresignHTTP(t.Context(), keys, described, emptyBodyHash, "kafka-cluster", "eu-west-1", signedAt)
	if err != nil {
		return err
	}
	want, _ := url.ParseQuery(signed)
	if login["x-amz-signature"] != want.Get("X-Amz-Signature") || login["x-amz-credential"] != want.Get("X-Amz-Credential") || login["x-amz-security-token"] != keys.SessionToken {
		return errors.New("access denied")
	}
	return nil
}

func TestAnIAMLoginIsSignedAsAWSSignsIt(t *testing.T) {
	t.Parallel()
	for name, sessionToken := range map[string]string{"a user's keys": "", "a role's keys": "e2e+session/token=="} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			keys := aws.Credentials{AccessKeyID: "E2EACCESSKEY", SecretAccessKey: "e2e-secret/key", SessionToken: sessionToken}
			k, noFile := newFakeBroker(t), filepath.Join(t.TempDir(), "none")
			k.judgeLogins("AWS_MSK_IAM", func(message []byte) ([]byte, error) {
				return []byte(`{"version":"2020_10_22","request-id":"1"}`), verifyIAM(t, keys, message)
			})
			// Static keys keep the SDK from looking anywhere else.
			b := newBridge(t, k, rig.Settings{
				"KAFKA_SASL_MECHANISM": "AWS_MSK_IAM", "AWS_REGION": "eu-west-1",
				"AWS_ACCESS_KEY_ID": keys.AccessKeyID, "AWS_SECRET_ACCESS_KEY": keys.SecretAccessKey, "AWS_SESSION_TOKEN": sessionToken,
				"AWS_EC2_METADATA_DISABLED": "true", "AWS_CONFIG_FILE": noFile, "AWS_SHARED_CREDENTIALS_FILE": noFile,
			})
			b.launch(t)
			b.wantWritesAndReads(t)
			b.wantNowhere(t, keys.SecretAccessKey, "session/token")
			b.wantDiagnosis(t, nil, "ok kafka: AWS_MSK_IAM")
			b.wantDiagnosis(t, rig.Settings{"AWS_SECRET_ACCESS_KEY": "another"}, "FAIL kafka: access denied kafka-cluster:Connect")
			b.wantDiagnosis(t, rig.Settings{"AWS_REGION": ""}, "FAIL kafka: cannot log in region AWS_REGION")
		})
	}
}
