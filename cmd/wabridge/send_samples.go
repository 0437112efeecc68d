package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/agnivade/levenshtein"

	"github.com/wabridge/wabridge/cmd/internal/samples"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/bodies"
	"github.com/wabridge/wabridge/schemas"
)

// samplesOf gives the samples of a provider, or of all if it is empty.
func samplesOf(provider schemas.Provider) []samples.Sample {
	return slices.DeleteFunc(samples.All(), func(s samples.Sample) bool { return provider != "" && s.Provider != provider })
}

// sampleTitle is how a sample is listed, and is a name that --sample takes.
func sampleTitle(s samples.Sample) string { return string(s.Provider) + "/" + s.Name }

func (a *app) listSamples(provider schemas.Provider) error {
	out := bufio.NewWriter(a.stdout)
	for _, s := range samplesOf(provider) {
		fmt.Fprintln(out, sampleTitle(s))
	}
	return out.Flush()
}

func chooseSamples(o sendOptions) ([]samples.Sample, error) {
	provider := schemas.Provider(o.provider)
	known := samplesOf(provider)
	if o.all {
		return known, nil
	}
	var chosen []samples.Sample
	for _, name := range o.samples {
		distance := func(s samples.Sample) int {
			return min(
				levenshtein.ComputeDistance(name, sampleTitle(s)),
				levenshtein.ComputeDistance(string(cmp.Or(provider, schemas.ProviderMeta))+"/"+name, sampleTitle(s)),
			)
		}
		nearest := slices.MinFunc(known, func(a, b samples.Sample) int { return distance(a) - distance(b) })
		if distance(nearest) > 0 {
			return nil, usagef("no sample is named %q; the nearest is %s, and --list prints them all", name, sampleTitle(nearest))
		}
		chosen = append(chosen, nearest)
	}
	return chosen, nil
}

func (p *posting) postSamples(ctx context.Context, chosen []samples.Sample) error {
	for _, s := range chosen {
		if err := p.post(ctx, s.Provider, bodies.Body{Place: sampleTitle(s), Bytes: s.Fresh(time.Now())}); err != nil {
			return err
		}
	}
	return failedBodies(p.refused, "delivered")
}
