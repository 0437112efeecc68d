// Package samples holds made-up webhook bodies of every provider, for trying the bridge and for testing it.
//
// All are about WABA 100000000000001 and its number 15550100001, whose ID is 200000000000001.
// Every provider has "text" and "status_failed", and tells of the same happening in them. A provider's statuses are all of one message.
//
// A folder is a provider. A sample is JSON, or a form with one parameter a line.
package samples

import (
	"bytes"
	"cmp"
	"embed"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/wabridge/wabridge/schemas"
)

//go:embed */*
var files embed.FS

// Sample is one webhook body, as its provider would send it.
type Sample struct {
	Name     string
	Provider schemas.Provider
	Body     []byte
}

// All returns every sample, sorted by provider and then by name.
func All() (all []Sample) {
	paths, _ := fs.Glob(files, "*/*") // only a malformed pattern fails
	for _, p := range paths {
		body, _ := files.ReadFile(p) // it is embedded
		if path.Ext(p) == ".form" {
			body = bytes.Join(bytes.Fields(body), []byte("&"))
		}
		all = append(all, Sample{Name: strings.TrimSuffix(path.Base(p), path.Ext(p)), Provider: schemas.Provider(path.Dir(p)), Body: body})
	}
	slices.SortFunc(all, func(a, b Sample) int {
		return cmp.Or(cmp.Compare(a.Provider, b.Provider), cmp.Compare(a.Name, b.Name))
	})
	return all
}

// Get returns the provider's sample of that name, if it has one.
func Get(provider schemas.Provider, name string) (Sample, bool) {
	for _, s := range All() {
		if s.Provider == provider && s.Name == name {
			return s, true
		}
	}
	return Sample{}, false
}
