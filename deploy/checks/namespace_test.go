package checks

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
)

// namespace enforces the restricted pod security level, and has an operator at a prompt in the root of a checkout.
type namespace struct {
	*node
	dir, kubeconfig string
}

var namespaces atomic.Int32

func newNamespace(t *testing.T, c *cluster) *namespace {
	t.Helper()
	name := fmt.Sprint("test-", namespaces.Add(1))
	n := &namespace{node: newNode(t, c, name), dir: t.TempDir(), kubeconfig: c.kubeconfig(t, name)}
	deploy, err := filepath.Abs("..")
	check(t, err)
	check(t, os.Symlink(deploy, filepath.Join(n.dir, "deploy")))
	mustRun(t, c.shell(t, n.dir, n.kubeconfig, fmt.Sprintf(`kubectl create namespace %[1]s &&
		kubectl label namespace %[1]s pod-security.kubernetes.io/enforce=restricted &&
		kubectl wait --for=create --timeout=1m serviceaccount/default`, name)))
	t.Cleanup(func() {
		if t.Failed() {
			for _, p := range n.pods {
				t.Logf("the log of %s:\n%s", p.template.Name, p.log(t))
			}
		}
	})
	return n
}

// try runs a script while the node does its work.
func (n *namespace) try(t *testing.T, script string) (stdout string, err error) {
	t.Helper()
	cmd, done := n.shell(t, n.dir, n.kubeconfig, script), make(chan struct{})
	go func() {
		defer close(done)
		stdout, err = output(cmd)
	}()
	for {
		n.sync(t)
		select {
		case <-done:
			if err != nil {
				err = fmt.Errorf("%q: %w", script, err)
			}
			return stdout, err
		case <-time.After(100 * time.Millisecond):
		}
	}
}

// run wants every command of the script to succeed.
func (n *namespace) run(t *testing.T, script string) string {
	t.Helper()
	stdout, err := n.try(t, "set -e -o pipefail\n"+script)
	check(t, err)
	return stdout
}

func (n *namespace) wantRefusal(t *testing.T, script string, parts ...string) {
	t.Helper()
	_, err := n.try(t, script)
	wantFailure(t, err, parts...)
}

// manual gives the block of docs/deploying.md that follows a comment with that text.
func manual(t *testing.T, comment string) string {
	t.Helper()
	block := regexp.MustCompile("(?s)<!-- " + regexp.QuoteMeta(comment) + " -->\n```sh\n(.*?)```").FindStringSubmatch(read(t, "docs/deploying.md"))
	if block == nil {
		t.Fatalf("docs/deploying.md has no block marked %q", comment)
	}
	return block[1]
}

// impatiently makes a block of the manual give up its wait at once.
func impatiently(script string) string {
	return strings.Replace(script, "--timeout=10m", "--timeout=1s", 1)
}

const (
	install = "helm install wabridge deploy/chart --values my-values.yaml"
	upgrade = "helm upgrade wabridge deploy/chart --values my-values.yaml"
)

// edit writes my-values.yaml: an example, short waits at shutdown, and more lines.
func (n *namespace) edit(t *testing.T, example string, lines ...string) {
	t.Helper()
	values, err := os.ReadFile(example)
	check(t, err)
	lines = append(lines, "timeouts: {shutdownDelaySeconds: 0, shutdownDrainSeconds: 1}\n")
	check(t, os.WriteFile(filepath.Join(n.dir, "my-values.yaml"), append(values, strings.Join(lines, "\n")...), 0o644))
}

func (n *namespace) await(t *testing.T, attempt func() error) {
	t.Helper()
	eventually(t, func() error {
		n.sync(t)
		return attempt()
	})
}

// running gives the pods of that app whose program runs, sorted by name.
func (n *namespace) running(app string) (found []*pod) {
	for _, p := range n.pods {
		if !p.hasExited() && p.template.Labels["app.kubernetes.io/name"] == app {
			found = append(found, p)
		}
	}
	slices.SortFunc(found, func(a, b *pod) int { return strings.Compare(a.template.Name, b.template.Name) })
	return found
}

// bridges waits until that many run, all ready and with each variable, given as NAME=value.
func (n *namespace) bridges(t *testing.T, count int, variables ...string) (found []*pod) {
	t.Helper()
	n.await(t, func() error {
		if found = n.running("wabridge"); len(found) != count {
			return fmt.Errorf("%d bridges run, want %d", len(found), count)
		}
		for _, p := range found {
			for _, variable := range variables {
				if name, value, _ := strings.Cut(variable, "="); p.env["WABRIDGE_"+name] != value {
					return fmt.Errorf("%s does not have %s", p.template.Name, variable)
				}
			}
			if p.isStopping || !p.isReady(t) {
				return fmt.Errorf("%s is not ready", p.template.Name)
			}
		}
		return nil
	})
	return found
}

// wantUntouched wants these pods, and no others, to be the bridges.
func (n *namespace) wantUntouched(t *testing.T, bridges []*pod) {
	t.Helper()
	if !slices.Equal(n.bridges(t, len(bridges)), bridges) {
		t.Error("a pod was replaced")
	}
}

// awaitClaims waits until the claims are those with these ordinals, and none is being deleted.
func (n *namespace) awaitClaims(t *testing.T, ordinals ...int) {
	t.Helper()
	var want []string
	for _, ordinal := range ordinals {
		want = append(want, fmt.Sprint("spool-wabridge-", ordinal))
	}
	n.await(t, func() error {
		var got []string
		for _, claim := range list[corev1.PersistentVolumeClaim](t, n.cluster, n.path("persistentvolumeclaims")) {
			if claim.DeletionTimestamp != nil {
				claim.Name += " (being deleted)"
			}
			got = append(got, claim.Name)
		}
		if !slices.Equal(got, want) {
			return fmt.Errorf("the claims are %q, want %q", got, want)
		}
		return nil
	})
}

// post delivers a webhook straight to a pod.
func (p *pod) post(t *testing.T) {
	t.Helper()
	scheme := "http://"
	if p.env["WABRIDGE_TLS_CERT_FILE"] != "" {
		scheme = "https://"
	}
	p.deliver(t, scheme+p.env["WABRIDGE_LISTEN"]+"/webhook")
}
