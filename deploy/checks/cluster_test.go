package checks

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

var onKubernetes = flag.Bool("kubernetes", false, "run the tests that need etcd, kube-apiserver, kube-controller-manager and kubectl")

// cluster is a real control plane on loopback. It has no scheduler and no kubelet: see [node].
type cluster struct {
	dir, url, token string
	client          *http.Client
}

func startCluster(t *testing.T) *cluster {
	t.Helper()
	id, etcd, peer, api := newIdentity(t), "http://"+freeAddress(t), "http://"+freeAddress(t), freeAddress(t)
	c := &cluster{dir: t.TempDir(), url: "https://" + api, token: rand.Text()}
	c.client = &http.Client{Transport: &http.Transport{TLSClientConfig: id.config}, Timeout: patience}
	write(t, filepath.Join(c.dir, "crt"), id.certificate)
	write(t, filepath.Join(c.dir, "key"), id.key)
	write(t, filepath.Join(c.dir, "tokens"), c.token+",admin,admin,system:masters\n")
	host, port, err := net.SplitHostPort(api)
	check(t, err)

	startDaemon(t, c.dir, "etcd", "--data-dir=etcd-data", "--listen-client-urls="+etcd, "--advertise-client-urls="+etcd,
		"--listen-peer-urls="+peer, "--initial-advertise-peer-urls="+peer, "--initial-cluster=default="+peer)
	startDaemon(t, c.dir, "kube-apiserver", "--etcd-servers="+etcd, "--bind-address="+host, "--advertise-address="+host, "--secure-port="+port,
		"--tls-cert-file=crt", "--tls-private-key-file=key", "--token-auth-file=tokens", "--authorization-mode=RBAC",
		"--service-account-issuer="+c.url, "--service-account-key-file=crt", "--service-account-signing-key-file=key",
		"--feature-gates=RelaxedServiceNameValidation=true", // as later releases have it
		"--service-cluster-ip-range=198.51.100.0/24", "--endpoint-reconciler-type=none", "--kubelet-preferred-address-types=InternalIP")
	eventually(t, func() error {
		_, err := c.call(t, http.MethodGet, "/readyz", nil)
		return err
	})
	// Without the controllers that would wait for a kubelet's heartbeat, or for a disk to be attached.
	startDaemon(t, c.dir, "kube-controller-manager", "--kubeconfig="+c.kubeconfig(t, "default"), "--secure-port=0", "--leader-elect=false",
		"--controllers=*,-node-lifecycle-controller,-persistentvolume-attach-detach-controller",
		"--horizontal-pod-autoscaler-sync-period=1s", "--pvclaimbinder-sync-period=1s", "--kube-api-qps=200")
	return c
}

func (c *cluster) kubeconfig(t *testing.T, namespace string) string {
	t.Helper()
	path := filepath.Join(c.dir, namespace+".kubeconfig")
	write(t, path, fmt.Sprintf(`
current-context: here
contexts: [{name: here, context: {cluster: here, user: admin, namespace: %q}}]
clusters: [{name: here, cluster: {server: %q, certificate-authority: crt}}]
users: [{name: admin, user: {token: %q}}]
`, namespace, c.url, c.token))
	return path
}

// errGone is for an object that a controller has deleted or replaced since it was listed.
var errGone = errors.New("the object is gone")

func (c *cluster) call(t *testing.T, method, path string, body []byte) ([]byte, error) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, c.url+path, bytes.NewReader(body))
	check(t, err)
	request.Header.Set("Authorization", "Bearer "+c.token)
	response, err := c.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if response.StatusCode == http.StatusNotFound || response.StatusCode == http.StatusConflict {
		err = errGone
	} else if response.StatusCode >= http.StatusMultipleChoices {
		err = fmt.Errorf("%s %s: %s", method, path, answer)
	}
	return answer, err
}

func send[T any](t *testing.T, c *cluster, method, path string, object T) {
	t.Helper()
	body, err := json.Marshal(object)
	check(t, err)
	if _, err = c.call(t, method, path, body); !errors.Is(err, errGone) {
		check(t, err)
	}
}

func list[T any](t *testing.T, c *cluster, path string) []T {
	t.Helper()
	body, err := c.call(t, http.MethodGet, path, nil)
	check(t, err)
	var answer struct{ Items []T }
	check(t, json.Unmarshal(body, &answer))
	return answer.Items
}

// shell runs a script whose kubectl and helm know only this cluster. As at a prompt, a line that fails does not stop the next.
func (c *cluster) shell(t *testing.T, dir, kubeconfig, script string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(patiently(t), "bash", "-c", `eval "$SCRIPT"`)
	cmd.Dir, cmd.WaitDelay = dir, patience
	cmd.Env = []string{"SCRIPT=" + script, "KUBECONFIG=" + kubeconfig, "HOME=" + c.dir, "PATH=" + os.Getenv("PATH")}
	return cmd
}
