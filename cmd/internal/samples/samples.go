// Package samples holds made-up webhook bodies of every provider, for trying the bridge and for testing it.
//
// All are about WABA 100000000000001 and its number 15550100001, whose ID is 200000000000001.
// Every provider has "text", "status_failed" and "template_rejected", and tells of the same happening in them.
package samples

import (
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
func All() []Sample {
	paths, _ := fs.Glob(files, "*/*.json") // only a malformed pattern fails
	var all []Sample
	for _, p := range paths {
		if s, ok := Get(schemas.Provider(path.Dir(p)), strings.TrimSuffix(path.Base(p), ".json")); ok {
			all = append(all, s)
		}
	}
	slices.SortFunc(all, func(a, b Sample) int {
		return cmp.Or(cmp.Compare(a.Provider, b.Provider), cmp.Compare(a.Name, b.Name))
	})
	return all
}

// Get returns the provider's sample of that name, if it has one.
func Get(provider schemas.Provider, name string) (Sample, bool) {
	body, err := files.ReadFile(string(provider) + "/" + name + ".json")
	if err != nil {
		return Sample{}, false
	}
	return Sample{Name: name, Provider: provider, Body: body}, true
}
