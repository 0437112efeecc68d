package settings

import (
	"reflect"
	"slices"
	"strings"
)

const (
	prefix     = "WABRIDGE_"
	fileSuffix = "_FILE"
)

// declaration is a field of [Settings], as its tags describe it. Its name lacks the prefix.
type declaration struct {
	name string
	// section is that of the docs, if the setting is the first in it.
	section                        string
	field                          reflect.StructField
	isSecret, isList, isPEM, guard bool
}

var declarations = declare()

func declare() (all []declaration) {
	section := ""
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Settings]()) {
		if section += field.Tag.Get("section"); field.Anonymous || !field.IsExported() {
			continue
		}
		kinds := strings.Fields(field.Tag.Get("kind"))
		all = append(all, declaration{
			name: field.Tag.Get("env"), section: section, field: field,
			isSecret: slices.Contains(kinds, "secret"), isList: slices.Contains(kinds, "list"),
			isPEM: slices.Contains(kinds, "pem"), guard: slices.Contains(kinds, "guard"),
		})
		section = ""
	}
	return all
}

// fileVariable is the variable that names the setting's file, or "" if it cannot have one.
func (d declaration) fileVariable() string {
	switch {
	case d.isPEM:
		return d.name
	case d.isSecret, d.isList:
		return d.name + fileSuffix
	}
	return ""
}

// variables lists the names that the setting may be given under.
func (d declaration) variables() []string {
	if file := d.fileVariable(); file != "" && file != d.name {
		return []string{d.name, file}
	}
	return []string{d.name}
}

// environment holds the WABRIDGE_* variables, without that prefix. One that is empty counts as not set.
type environment map[string]string

func newEnvironment(environ []string) environment {
	given := environment{}
	for _, entry := range environ {
		variable, value, _ := strings.Cut(entry, "=")
		if name, ok := strings.CutPrefix(variable, prefix); ok {
			given[name] = value
		}
	}
	return given
}

func (e environment) has(name string) bool { return e[name] != "" }

// path names the file that the setting comes from, or is "".
func (e environment) path(d declaration) string { return strings.TrimSpace(e[d.fileVariable()]) }
