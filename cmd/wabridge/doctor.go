package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/line"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/topics"
)

// doctorTimeout is for what has no deadline of its own, such as a disk that hangs.
const doctorTimeout = 13 * time.Second

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check the settings, certificates, spool and Kafka",
		Long: `Doctor checks what serve would need, given the same settings and user: the settings themselves,
certificates, the spool's folder, reaching and logging in to Kafka, topics, write permission and replication.

It prints a line for each, with the fix for any warning or failure. It writes no event and creates no topic,
so it is safe beside a running bridge. It ends within 15 seconds, with status 1 if a check failed.`,
		Example: "  WABRIDGE_META_APP_SECRET_FILE=secret.txt WABRIDGE_KAFKA_BROKERS=kafka:9092 wabridge doctor\n  kubectl exec deploy/wabridge -- wabridge doctor",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.doctor(cmd.Context()) },
	}
}

func (a *app) doctor(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, doctorTimeout)
	defer cancel()
	report := diagnosis{out: a.stdout}
	s, findings := examineSettings(a.environ)
	report.add(findings)
	if s == nil {
		return errors.New("nothing else can be checked until the settings are right")
	}
	report.add(examineCertificates(s.Expiries(), time.Now()))

	spool := examineAside(ctx, "spool", func() []topics.Finding { return examineSpool(s) })
	if len(s.KafkaBrokers) > 0 {
		report.add(examineAside(ctx, "kafka", func() []topics.Finding { return topics.Inspect(ctx, s.Producer()) })())
	}
	report.add(spool())
	if report.failures > 0 {
		return fmt.Errorf("%d of %d checks failed", report.failures, report.checks)
	}
	return nil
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
	s, _ = settings.Load(environ, nil)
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
