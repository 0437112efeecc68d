package simulation

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

var (
	firstSeed = flag.Uint64("from", 1, "the first seed")
	faultGoal = flag.Int("faults", 60, "run seeds until there have been this many faults")
	onlySeed  = flag.Uint64("seed", 0, "run this seed alone")
	showLog   = flag.Bool("log", false, "print the bridge's log")
)

func TestSeeds(t *testing.T) {
	if *onlySeed != 0 {
		checkSeed(t, *onlySeed)
		return
	}
	var totals Totals
	for seed := *firstSeed; totals.Faults < *faultGoal; seed++ {
		totals.Add(checkSeed(t, seed))
	}
	t.Log(&totals)
}

func checkSeed(t *testing.T, seed uint64) Report {
	t.Helper()
	plan := NewPlan(seed)
	report := simulate(t, plan, Options{})
	if len(report.Breaches) > 0 {
		t.Errorf("%s\n%s", report.Summary(), howToRepeat(plan))
	}
	return report
}

func howToRepeat(plan Plan) string {
	return fmt.Sprintf("%s\nTo run it alone: go test -tags synctests ./cmd/lab/internal/simulation -run TestSeeds -seed %d -log -count 10 -failfast", plan, plan.Seed)
}

// simulate must not run in parallel with itself. The producer pools objects that hold
// channels, and a channel belongs to the bubble that made it: two collections empty the pools.
func simulate(t *testing.T, plan Plan, options Options) (report Report) {
	t.Helper()
	if !hasBuildTag("synctests") {
		t.Skip("needs -tags synctests: without it franz-go waits for a broker under a mutex, which stops virtual time")
	}
	runtime.GC()
	runtime.GC()

	// Virtual time stands still while a goroutine spins, or waits for a mutex whose holder sleeps.
	watchdog := time.AfterFunc(2*time.Minute, func() {
		debug.SetTraceback("all")
		panic("the simulation is stuck in " + howToRepeat(plan))
	})
	defer watchdog.Stop()
	defer func() {
		if leak := recover(); leak != nil {
			debug.SetTraceback("all")
			panic(fmt.Sprintf("%v, in %s", leak, howToRepeat(plan)))
		}
	}()

	synctest.Test(t, func(t *testing.T) {
		if options.Dir = t.TempDir(); *showLog {
			options.Log = logFrom(time.Now())
		}
		var err error
		if report, err = Run(plan, options); err != nil {
			t.Fatalf("%v, in %s", err, howToRepeat(plan))
		}
	})
	return report
}

func hasBuildTag(name string) bool {
	build, ok := debug.ReadBuildInfo()
	return ok && slices.ContainsFunc(build.Settings, func(s debug.BuildSetting) bool {
		return s.Key == "-tags" && slices.Contains(strings.Split(s.Value, ","), name)
	})
}

// logFrom tells the time as a plan does.
func logFrom(start time.Time) *zap.Logger {
	config := zap.NewDevelopmentEncoderConfig()
	config.EncodeTime = func(at time.Time, line zapcore.PrimitiveArrayEncoder) { line.AppendString(seconds(at.Sub(start))) }
	return zap.New(zapcore.NewCore(zapcore.NewConsoleEncoder(config), zapcore.Lock(os.Stdout), zap.InfoLevel))
}
