package e2e

import (
	"net/http"
	"os"
	"path"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

// operation is a method on a path of a listener. The path is written as in OpenAPI, with any {endpoint} left in.
type operation struct{ listener, method, path string }

func (o operation) String() string { return o.method + " " + o.path + " on " + o.listener }

// The listeners go by the names of their settings.
const (
	publicListener = "LISTEN"
	adminListener  = "ADMIN_LISTEN"
)

var listenerByDefault = map[string]string{"http://127.0.0.1:8080": publicListener, "http://127.0.0.1:8081": adminListener}

var openAPIMethods = []string{
	http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut,
	http.MethodPatch, http.MethodDelete, http.MethodOptions, http.MethodTrace,
}

type openAPIDocument struct {
	Servers []struct{ URL string }
	Paths   map[string]struct {
		Servers []struct{ URL string }
		// Members has an operation under each method, among other things.
		Members map[string]yaml.Node `yaml:",inline"`
	}
	Components struct{ Responses map[string]openAPIResponse }
}

type openAPIResponse struct {
	Ref              string `yaml:"$ref"`
	Description      string
	Headers, Content map[string]yaml.Node
}

// documentedOperations gives each operation's responses by status.
func documentedOperations(t *testing.T) map[operation]map[string]openAPIResponse {
	t.Helper()
	text, err := os.ReadFile("../../../schemas/openapi.yaml")
	must(t, err)
	var document openAPIDocument
	must(t, yaml.Unmarshal(text, &document))

	all := map[operation]map[string]openAPIResponse{}
	for template, item := range document.Paths {
		server := append(item.Servers, document.Servers...)[0].URL
		for _, method := range openAPIMethods {
			if node, has := item.Members[strings.ToLower(method)]; has {
				all[operation{listenerByDefault[server], method, template}] = document.responsesOf(t, node)
			}
		}
	}
	return all
}

func (d openAPIDocument) responsesOf(t *testing.T, node yaml.Node) map[string]openAPIResponse {
	t.Helper()
	var described struct{ Responses map[string]openAPIResponse }
	must(t, node.Decode(&described))
	for status, response := range described.Responses {
		if response.Ref != "" {
			described.Responses[status] = d.Components.Responses[path.Base(response.Ref)]
		}
	}
	return described.Responses
}
