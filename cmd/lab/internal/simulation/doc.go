// Package simulation runs the real handler, producer and spool against kfake and a disk that can lose power,
// in virtual time, while faults strike at random. Then it checks what arrived against what was acknowledged.
//
// A seed fixes the settings, the faults with their times, and what each sender sends. It does not fix how Go
// schedules goroutines within one virtual instant, nor the random choices of franz-go and kfake, such as jitter
// and leaders. A seed that failed once is likely to fail again, but may need several runs.
//
// Time is that of [testing/synctest], so the simulation runs as this package's tests.
// They need the build tag that gives franz-go mutexes which virtual time can wait for:
//
//	go test -tags synctests ./cmd/lab/internal/simulation -run TestSeeds -v -faults 1000
//	go test -tags synctests ./cmd/lab/internal/simulation -run TestSeeds -v -seed 7 -log
package simulation
