package main

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/when"
	"github.com/wabridge/wabridge/topics"
)

const timeHelp = "A time is when the record was written to Kafka, given as one of:\n  " + when.Forms + "\nIt is in UTC unless it has a zone."

// timeFlags bound the time at which a record was written.
type timeFlags struct{ since, until when.Flag }

func (f *timeFlags) addTo(cmd *cobra.Command, defaultSince, defaultUntil string) {
	cmd.Flags().Var(&f.since, "since", "start at this time (default: "+defaultSince+")")
	cmd.Flags().Var(&f.until, "until", "stop just before this time (default: "+defaultUntil+")")
}

func (f *timeFlags) check() error {
	if !f.until.Time.IsZero() && !f.since.Time.Before(f.until.Time) {
		return usagef("--since (%s) must be before --until (%s)", &f.since, &f.until)
	}
	return nil
}

// rangeFlags select the stored records that replay and reprocess read.
type rangeFlags struct {
	timeFlags
	offsets spansFlag
	dryRun  bool
}

func (f *rangeFlags) addTo(cmd *cobra.Command) {
	f.timeFlags.addTo(cmd, "the oldest record", "the end when the command starts")
	cmd.Flags().Var(&f.offsets, "offsets", "read only TOPIC/PARTITION/FIRST-LAST,...; a run that stops early prints them")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "read and count, but write nothing")
	cmd.SetFlagErrorFunc(explainFlag)
}

// open wants every topic to exist.
func (f *rangeFlags) open(cmd *cobra.Command, cluster topics.Cluster, from selection, bar *progress) (*topics.Reader, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	reader, err := topics.OpenReader(cmd.Context(), cluster, topics.Range{
		Topics: from.topics, Optional: from.former, Since: f.since.Time, Until: f.until.Time, Spans: f.offsets, Progress: bar.set, Warn: bar.warn,
	})
	if err != nil {
		return nil, err
	}
	if err := from.checkPresent(reader); err != nil {
		reader.Close()
		return nil, err
	}
	return reader, nil
}

// sayHowToGoOn adds to an error the command that reads the rest.
func (f *rangeFlags) sayHowToGoOn(cmd *cobra.Command, reader *topics.Reader, err error) error {
	if err == nil {
		return nil
	}
	if cmd.Context().Err() != nil {
		err = errInterrupted
	}
	rest := spansFlag(reader.Rest())
	if len(rest) == 0 || f.dryRun {
		return err
	}
	return fmt.Errorf("%w\nTo go on without losing anything, run this with the same settings:\n  %s --offsets=%s", err, commandLine(cmd, "offsets"), &rest)
}

// commandLine words the call again for a shell, with its times made absolute.
func commandLine(cmd *cobra.Command, without ...string) string {
	words := append(strings.Fields(cmd.CommandPath()), cmd.Flags().Args()...)
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		for _, value := range values {
			if !slices.Contains(without, flag.Name) {
				words = append(words, "--"+flag.Name+"="+value)
			}
		}
	})
	for i, word := range words {
		if !plainShellWord.MatchString(word) {
			words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}

var (
	plainShellWord = regexp.MustCompile(`^[\w.,:=/+-]+$`)
	spanPattern    = regexp.MustCompile(`^([\w.-]+)/(\d{1,9})/(\d{1,18})-(\d{1,18})$`)
)

// spansFlag is a list of TOPIC/PARTITION/FIRST-LAST.
type spansFlag []topics.Span

func (*spansFlag) Type() string { return "spans" }

func (f *spansFlag) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		match := spanPattern.FindStringSubmatch(item)
		if match == nil {
			return fmt.Errorf("%q is not TOPIC/PARTITION/FIRST-LAST, such as whatsapp.messages/0/100-199", item)
		}
		// The pattern admits only numbers that fit.
		partition, _ := strconv.ParseInt(match[2], 10, 32)
		first, _ := strconv.ParseInt(match[3], 10, 64)
		last, _ := strconv.ParseInt(match[4], 10, 64)
		if last < first {
			return fmt.Errorf("%q ends before it starts", item)
		}
		span := topics.Span{Topic: match[1], Partition: int32(partition), From: first, To: last + 1}
		if slices.ContainsFunc(*f, func(s topics.Span) bool { return s.Topic == span.Topic && s.Partition == span.Partition }) {
			return fmt.Errorf("%s/%d is named twice", span.Topic, span.Partition)
		}
		*f = append(*f, span)
	}
	return nil
}

func (f *spansFlag) String() string {
	items := make([]string, len(*f))
	for i, span := range *f {
		items[i] = fmt.Sprintf("%s/%d/%d-%d", span.Topic, span.Partition, span.From, span.To-1)
	}
	return strings.Join(items, ",")
}
