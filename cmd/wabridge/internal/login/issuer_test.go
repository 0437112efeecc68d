package login

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials/processcreds"
)

// service gives keys for an hour, numbered from 1. These tests run in virtual time.
type service struct {
	calls  atomic.Int32
	isDown atomic.Bool
}

func (s *service) Retrieve(context.Context) (aws.Credentials, error) {
	time.Sleep(time.Millisecond)
	call := s.calls.Add(1)
	if s.isDown.Load() {
		return aws.Credentials{}, errors.New("it is down")
	}
	return aws.Credentials{SecretAccessKey: fmt.Sprint("key ", call), CanExpire: true, Expires: time.Now().Add(time.Hour)}, nil
}

// wantIssued wants a secret, or the text of an error.
func wantIssued(t *testing.T, issuer *Issuer, want string) {
	t.Helper()
	_, got, _, err := issuer.Credential(t.Context())
	if err != nil {
		got = err.Error()
	}
	if !strings.HasSuffix(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestConnectionsShareOneCredentialUntilItIsOld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		issuer := fromAWS(new(service), time.Second)
		var logins sync.WaitGroup
		for range 20 {
			logins.Go(func() { wantIssued(t, issuer, "key 1") })
		}
		logins.Wait()
		time.Sleep(44 * time.Minute)
		wantIssued(t, issuer, "key 1")
		time.Sleep(2 * time.Minute)
		wantIssued(t, issuer, "key 1") // it does not wait for the renewal that it starts
		time.Sleep(time.Second)
		wantIssued(t, issuer, "key 2")
	})
}

func TestAnOutageIsFeltOnlyOnceTheCredentialHasExpired(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := new(service)
		issuer := fromAWS(s, time.Second)
		wantIssued(t, issuer, "key 1")
		s.isDown.Store(true)
		time.Sleep(59 * time.Minute)
		wantIssued(t, issuer, "key 1")
		time.Sleep(2 * time.Minute)
		for range 20 {
			wantIssued(t, issuer, "it is down")
		}
		s.isDown.Store(false)
		time.Sleep(askAtMostEvery)
		wantIssued(t, issuer, "key 4")
	})
}

func TestKeepRenewsHalfwayAndReportsAnOutageOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, reports := new(service), new(atomic.Int32)
		issuer := fromAWS(s, time.Second)
		go issuer.Keep(t.Context(), func(error) { reports.Add(1) })
		time.Sleep(31 * time.Minute)
		s.isDown.Store(true)
		wantIssued(t, issuer, "key 2")
		for outages := int32(1); outages <= 2; outages++ {
			s.isDown.Store(true)
			time.Sleep(40 * time.Minute)
			s.isDown.Store(false)
			time.Sleep(time.Minute)
			if got := reports.Load(); got != outages {
				t.Errorf("%d reports of %d outages", got, outages)
			}
		}
	})
}

func TestARefusedCredentialIsReplacedUnlessItIsNew(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		issuer := fromAWS(new(service), time.Second)
		wantIssued(t, issuer, "key 1")
		time.Sleep(doubtAfter / 2)
		issuer.Refused()
		wantIssued(t, issuer, "key 1")
		time.Sleep(doubtAfter)
		issuer.Refused()
		wantIssued(t, issuer, "key 2")
	})
}

func TestWhatAWSGivesIsJudged(t *testing.T) {
	for want, c := range map[string]struct {
		keys aws.Credentials
		err  error
	}{
		"static":                              {keys: aws.Credentials{SecretAccessKey: "static"}},
		"expired as soon as it was issued":    {keys: aws.Credentials{CanExpire: true, Expires: time.Unix(1, 0)}},
		"no AWS credentials: no role":         {err: errors.New("no role")},
		"profile's credential_process failed": {err: &processcreds.ProviderError{Err: errors.New("cannot parse: the secret key")}},
	} {
		wantIssued(t, fromAWS(aws.CredentialsProviderFunc(func(context.Context) (aws.Credentials, error) { return c.keys, c.err }), time.Minute), want)
	}
}
