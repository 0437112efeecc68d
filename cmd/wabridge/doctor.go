package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/tracing"
	"github.com/wabridge/wabridge/topics"
)

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check the settings, certificates, spool and Kafka",
		Long: `Doctor checks what serve would need, given the same settings and user: the settings themselves,
certificates, the spool's folder, reaching and logging in to Kafka, topics, write permission, replication,
retention and the Schema Registry.

It prints a line for each, with the fix for any warning or failure. It writes no event and creates no topic,
so it is safe beside a running bridge. It exits 1 if a check failed. It ends within 15 seconds, or 25 with a token
endpoint or AWS, unless WABRIDGE_KAFKA_TIMEOUT is raised.`,
		Example: "  WABRIDGE_META_APP_SECRET_FILE=secret.txt WABRIDGE_KAFKA_BROKERS=kafka:9092 wabridge doctor\n  kubectl exec deploy/wabridge -- wabridge doctor",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.doctor(cmd.Context()) },
	}
}

func (a *app) doctor(ctx context.Context) error {
	report := diagnosis{out: a.stdout}
	s, findings := examineSettings(a.environ)
	report.add(findings)
	if s == nil {
		return errors.New("nothing else can be checked until the settings are right")
	}
	ctx, cancel := context.WithTimeout(ctx, doctorTimeout(s))
	defer cancel()
	report.add(examineTraces(ctx))
	report.add(examineCertificates(s.Expiries(), time.Now()))

	spool := examineAside(ctx, "spool", func() []topics.Finding { return examineSpool(s) })
	registry := examineAside(ctx, "registry", func() []topics.Finding { return examineRegistry(ctx, s) })
	if len(s.KafkaBrokers) > 0 {
		report.add(examineAside(ctx, "kafka", func() []topics.Finding { return topics.Inspect(ctx, s.Producer()) })())
	}
	report.add(registry())
	report.add(spool())
	if report.failures > 0 {
		return fmt.Errorf("%d of %d checks failed", report.failures, report.checks)
	}
	return nil
}

// doctorTimeout is for what has no deadline of its own, such as a disk that hangs. It outlasts [topics.Inspect].
func doctorTimeout(s *settings.Settings) time.Duration {
	kafka := 3 * s.KafkaTimeout
	if s.Cluster().Login.Issuer != nil {
		kafka *= 2
	}
	return max(kafka+4*time.Second, 13*time.Second)
}

func examineRegistry(ctx context.Context, s *settings.Settings) []topics.Finding {
	if client, isOn := s.Registry(); isOn {
		return []topics.Finding{client.Examine(ctx)}
	}
	return nil
}

// examineTraces sends no span.
func examineTraces(ctx context.Context) []topics.Finding {
	tracer, err := tracing.Start(ctx, buildVersion(), zap.NewNop())
	if err != nil {
		return []topics.Finding{{Check: "traces", Text: err.Error(), Failed: true}}
	}
	if tracer == nil {
		return nil
	}
	tracer.Close()
	return []topics.Finding{{Check: "traces", Text: "spans go to " + tracer.Collector + ", which was not tried"}}
}

// examineAside starts a check, and gives a function that waits for it no longer than ctx lasts.
func examineAside(ctx context.Context, check string, examine func() []topics.Finding) func() []topics.Finding {
	done := make(chan []topics.Finding, 1)
	go func() { done <- examine() }()
	return func() []topics.Finding {
		select {
		case findings := <-done:
			return findings
		case <-ctx.Done():
		}
		if len(done) > 0 {
			return <-done
		}
		return []topics.Finding{{Check: check, Text: "the check did not end in time", Fix: "look for a disk or a network that hangs", Failed: true}}
	}
}

// examineSettings gives settings if they lack at most a provider or brokers, so that the other checks can go on.
func examineSettings(environ []string) (s *settings.Settings, findings []topics.Finding) {
	for _, warning := range settings.Warnings(environ) {
		findings = append(findings, topics.Finding{Check: "settings", Text: warning, Fix: "correct it or remove it"})
	}
	s, err := settings.Load(environ, nil, settings.NeedProvider, settings.NeedBrokers)
	if err == nil {
		return s, append(findings, settingsAdvice(s)...)
	}
	for fault := range strings.SplitSeq(err.Error(), "\n") {
		findings = append(findings, topics.Finding{Check: "settings", Text: fault, Failed: true})
	}
	if s, _ = settings.Load(environ, nil); s != nil {
		isAmongFaults := func(finding topics.Finding) bool { return finding.Failed }
		findings = append(findings, slices.DeleteFunc(secretAdvice(s.Doubts()), isAmongFaults)...)
	}
	return s, findings
}

// diagnosis prints findings and counts them.
type diagnosis struct {
	out              io.Writer
	checks, failures int
}

func (d *diagnosis) add(findings []topics.Finding) {
	for _, finding := range findings {
		verdict, text := "ok", finding.Text
		if finding.Fix != "" {
			verdict, text = "warn", strings.TrimSuffix(text, ".")+". Fix: "+finding.Fix
		}
		if d.checks++; finding.Failed {
			verdict = "FAIL"
			d.failures++
		}
		fmt.Fprintf(d.out, "%-4s  %-11s  %s\n", verdict, finding.Check, line.Escape(text))
	}
}
