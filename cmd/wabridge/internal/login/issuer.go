// Package login gets Kafka credentials that expire, from an OAuth token endpoint or from AWS, and renews them.
package login

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"
)

const (
	// assumedLife is for a credential that does not say when it ends.
	assumedLife = 5 * time.Minute
	// askAtMostEvery spares the service, which every new connection would otherwise ask while it fails.
	askAtMostEvery = time.Second
	// lastMoments of a credential's life are too few for a login.
	lastMoments = 5 * time.Second
	// doubtAfter keeps a broker that refuses every credential from using up the service's quota.
	doubtAfter = 10 * time.Second
)

type credential struct {
	username, secret, sessionToken string
	began, ends                    time.Time
}

// at is the moment when that share of its life has passed.
func (c credential) at(share float64) time.Time {
	return c.began.Add(time.Duration(share * float64(c.ends.Sub(c.began))))
}

// Issuer is a topics.Issuer that holds one credential for all connections.
type Issuer struct {
	// fetch need not set began, nor ends if it is not told.
	fetch   func(context.Context) (credential, error)
	timeout time.Duration

	mu        sync.Mutex
	held      credential
	isDoubted bool
	latest    *attempt
}

// attempt is one call of fetch. Its other members are set once done is closed.
type attempt struct {
	done    chan struct{}
	err     error
	endedAt time.Time
}

// Credential renews one that is old, but waits for that only if it may not outlast the login.
func (i *Issuer) Credential(ctx context.Context) (username, secret, sessionToken string, err error) {
	held, isDoubted := i.state()
	if isDoubted || time.Now().After(held.at(0.75)) {
		if renewal := i.renew(ctx); isDoubted || time.Until(held.ends) < lastMoments {
			err = renewal.wait(ctx)
			held, _ = i.state()
		}
	}
	if time.Now().After(held.ends) {
		return "", "", "", cmp.Or(err, errors.New("the credential expired as soon as it was issued"))
	}
	return held.username, held.secret, held.sessionToken, nil
}

// Refused has the next login ask for a new credential, since this one may have been revoked.
func (i *Issuer) Refused() {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.isDoubted = time.Since(i.held.began) > doubtAfter
}

// Keep renews the credential halfway through its life until ctx ends, so that a login seldom waits and a short outage
// of the service is not felt. failed hears of the first failure of each outage.
func (i *Issuer) Keep(ctx context.Context, failed func(error)) {
	for failures := 0; ctx.Err() == nil; {
		held, _ := i.state()
		wait := time.Until(held.at(0.5))
		if wait > 0 {
			failures = 0
		} else if err := i.renew(ctx).wait(ctx); err != nil && ctx.Err() == nil {
			if failures++; failures == 1 {
				failed(err)
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(max(wait, askAtMostEvery*time.Duration(min(failures+1, 10)))):
		}
	}
}

func (i *Issuer) state() (held credential, isDoubted bool) {
	i.mu.Lock()
	defer i.mu.Unlock()
	return i.held, i.isDoubted
}

// renew joins the attempt that is under way or has just ended, or else starts one.
func (i *Issuer) renew(ctx context.Context) *attempt {
	i.mu.Lock()
	defer i.mu.Unlock()
	if i.latest == nil || !i.latest.endedAt.IsZero() && time.Since(i.latest.endedAt) >= askAtMostEvery {
		i.latest = &attempt{done: make(chan struct{})}
		go i.try(context.WithoutCancel(ctx), i.latest) // others may wait for it after this caller has left
	}
	return i.latest
}

func (a *attempt) wait(ctx context.Context) error {
	select {
	case <-a.done:
		return a.err
	case <-ctx.Done():
		return errors.New("no credential was issued in time")
	}
}

func (i *Issuer) try(ctx context.Context, a *attempt) {
	defer close(a.done)
	ctx, cancel := context.WithTimeout(ctx, i.timeout)
	defer cancel()
	fetched, err := i.fetch(ctx)

	i.mu.Lock()
	defer i.mu.Unlock()
	a.err, a.endedAt = err, time.Now()
	if err == nil {
		fetched.began, fetched.ends = a.endedAt, cmp.Or(fetched.ends, a.endedAt.Add(assumedLife))
		i.held, i.isDoubted = fetched, false
	}
}
