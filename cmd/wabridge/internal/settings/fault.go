package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// fault is one thing wrong, worded for the operator.
type fault struct {
	// names are the settings that it is about.
	names   []string
	message string
}

func (f fault) Error() string { return f.message }

type faults []fault

// maxFaultsPerSetting keeps the wrong file, of thousands of lines, from burying the other faults.
const maxFaultsPerSetting = 5

// add records a fault of one setting for each line of err, under the variable that gave its value.
func (fs *faults) add(name, variable string, err error) {
	lines := strings.Split(err.Error(), "\n")
	if more := len(lines) - maxFaultsPerSetting; more > 1 {
		lines = append(lines[:maxFaultsPerSetting], fmt.Sprintf("and %d more faults", more))
	}
	for _, line := range lines {
		*fs = append(*fs, fault{[]string{name}, prefix + variable + ": " + line})
	}
}

func (fs faults) concern(names ...string) bool {
	return slices.ContainsFunc(fs, func(f fault) bool {
		return slices.ContainsFunc(f.names, func(name string) bool { return slices.Contains(names, name) })
	})
}

func (fs faults) err() error {
	all := make([]error, len(fs))
	for i, f := range fs {
		all[i] = f
	}
	return errors.Join(all...)
}
