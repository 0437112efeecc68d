package checks

import (
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
)

// node stands in for the scheduler, the kubelet and a storage driver of one namespace, whose name it has.
// It runs each pod's bridge as a [pod], and keeps each claim in a folder. It acts only in [node.sync].
type node struct {
	*cluster
	site *site
	name string
	pods map[types.UID]*pod
	// logs has the path of each pod's log, by the pod's name.
	logs  sync.Map
	disks string
	// unscheduled names a pod for which there is no room.
	unscheduled string
	// isSlowToGrow keeps volumes at their size.
	isSlowToGrow bool
}

func newNode(t *testing.T, c *cluster, name string) *node {
	t.Helper()
	n := &node{cluster: c, name: name, pods: map[types.UID]*pod{}, disks: t.TempDir()}
	routes := http.NewServeMux()
	routes.HandleFunc("/containerLogs/{namespace}/{pod}/{container}", func(w http.ResponseWriter, r *http.Request) {
		if path, known := n.logs.Load(r.PathValue("pod")); known {
			http.ServeFile(w, r, path.(string))
		}
	})
	server := httptest.NewTLSServer(routes)
	t.Cleanup(server.Close)
	object := corev1.Node{ObjectMeta: metav1.ObjectMeta{Name: name}}
	object.Status.Addresses = []corev1.NodeAddress{{Type: corev1.NodeInternalIP, Address: "127.0.0.1"}}
	object.Status.DaemonEndpoints.KubeletEndpoint.Port = int32(server.Listener.Addr().(*net.TCPAddr).Port)
	send(t, c, http.MethodPost, "/api/v1/nodes", object)
	return n
}

func (n *node) path(resource ...string) string {
	return "/api/v1/namespaces/" + n.name + "/" + strings.Join(resource, "/")
}

func (n *node) sync(t *testing.T) {
	t.Helper()
	disks := map[string]string{}
	for _, claim := range list[corev1.PersistentVolumeClaim](t, n.cluster, n.path("persistentvolumeclaims")) {
		if disk := n.provision(t, claim); claim.Status.Phase == corev1.ClaimBound && claim.DeletionTimestamp == nil {
			disks[claim.Name] = disk
		}
	}
	for _, object := range list[corev1.Pod](t, n.cluster, n.path("pods")) {
		p, hasEnded := n.pods[object.UID], object.Status.Phase == corev1.PodSucceeded || object.Status.Phase == corev1.PodFailed
		switch {
		case object.DeletionTimestamp != nil && (p == nil || hasEnded):
			if object.Spec.NodeName != "" {
				options := metav1.NewDeleteOptions(0)
				options.Preconditions = metav1.NewUIDPreconditions(string(object.UID))
				send(t, n.cluster, http.MethodDelete, n.path("pods", object.Name), options)
			}
		case p == nil:
			n.start(t, object, disks)
		case !hasEnded:
			n.tend(t, object, p)
		}
	}
}

// provision gives a claim of any class but "typo" its volume and the size that it asks for, and returns its folder.
func (n *node) provision(t *testing.T, claim corev1.PersistentVolumeClaim) string {
	t.Helper()
	size, disk := claim.Spec.Resources.Requests, filepath.Join(n.disks, string(claim.UID))
	if os.MkdirAll(filepath.Join(disk, "lost+found"), 0o700) == nil && claim.Status.Phase == corev1.ClaimPending && *claim.Spec.StorageClassName != "typo" {
		volume := corev1.PersistentVolume{ObjectMeta: metav1.ObjectMeta{Name: string(claim.UID)}, Spec: corev1.PersistentVolumeSpec{
			Capacity: size, AccessModes: claim.Spec.AccessModes, StorageClassName: *claim.Spec.StorageClassName,
			ClaimRef: &corev1.ObjectReference{Namespace: n.name, Name: claim.Name, UID: claim.UID},
		}}
		volume.Spec.CSI = &corev1.CSIPersistentVolumeSource{Driver: "folders.example.com", VolumeHandle: volume.Name}
		send(t, n.cluster, http.MethodPost, "/api/v1/persistentvolumes", volume)
	}
	if claim.Status.Phase == corev1.ClaimBound && !n.isSlowToGrow && !claim.Status.Capacity.Storage().Equal(*size.Storage()) {
		claim.Status.Capacity = size
		send(t, n.cluster, http.MethodPut, n.path("persistentvolumeclaims", claim.Name, "status"), claim)
	}
	return disk
}

func (n *node) start(t *testing.T, object corev1.Pod, disks map[string]string) {
	t.Helper()
	lacksDisk := func(v corev1.Volume) bool {
		return v.PersistentVolumeClaim != nil && disks[v.PersistentVolumeClaim.ClaimName] == ""
	}
	if object.Name == n.unscheduled || slices.ContainsFunc(object.Spec.Volumes, lacksDisk) {
		return
	}
	send(t, n.cluster, http.MethodPost, n.path("pods", object.Name, "binding"), corev1.Binding{
		ObjectMeta: metav1.ObjectMeta{Name: object.Name, UID: object.UID}, Target: corev1.ObjectReference{Name: n.name},
	})
	p := n.podFor(t, object)
	if slices.ContainsFunc(object.Spec.Volumes, func(v corev1.Volume) bool { return v.PersistentVolumeClaim != nil }) {
		claim, dir := p.claim(t)
		check(t, os.Remove(dir))
		check(t, os.Symlink(disks[claim], dir))
	}
	p.start(t)
	n.pods[object.UID] = p
	n.logs.Store(object.Name, p.logPath)
}

func (n *node) podFor(t *testing.T, object corev1.Pod) *pod {
	t.Helper()
	template := corev1.PodTemplateSpec{ObjectMeta: object.ObjectMeta, Spec: object.Spec}
	spec, env := bridgeOf(t, template)
	if service, port, _ := net.SplitHostPort(env["WABRIDGE_ADMIN_LISTEN"]); service != "" {
		env["WABRIDGE_ADMIN_LISTEN"] = n.behind(t, service).address(t, port)
		return &pod{container: &container{image: loadImage(t, ""), args: spec.Args, env: env, root: t.TempDir()}, template: template, spec: spec}
	}
	if n.site == nil {
		n.site = newSite(t, env)
	}
	return n.site.pod(t, template)
}

// behind does for a Service's name what DNS would: it gives one of its pods.
func (n *node) behind(t *testing.T, service string) *pod {
	t.Helper()
	for _, s := range list[corev1.Service](t, n.cluster, n.path("services?fieldSelector=metadata.name="+service)) {
		for _, p := range n.pods {
			if !p.hasExited() && serviceSelects(t, &s, p.template.Labels) {
				return p
			}
		}
	}
	t.Fatalf("no pod is behind a Service named %s", service)
	return nil
}

// tend reports how a pod that has been started is doing, and stops or restarts it.
func (n *node) tend(t *testing.T, object corev1.Pod, p *pod) {
	t.Helper()
	status, ready := corev1.PodStatus{Phase: corev1.PodRunning}, corev1.ConditionFalse
	switch isDeleted := object.DeletionTimestamp != nil; {
	case p.hasExited() && (isDeleted || object.Spec.RestartPolicy == corev1.RestartPolicyNever):
		status = endOf(p)
	case p.hasExited():
		p.start(t)
	case isDeleted && !p.isStopping:
		p.isStopping = true
		_ = p.process.Process.Signal(syscall.SIGTERM) // it may just have ended
	case !isDeleted && p.isReady(t):
		ready = corev1.ConditionTrue
	}
	isUnchanged := func(c corev1.PodCondition) bool { return c.Type == corev1.PodReady && c.Status == ready }
	if status.Phase != object.Status.Phase || !slices.ContainsFunc(object.Status.Conditions, isUnchanged) {
		status.Conditions = []corev1.PodCondition{{Type: corev1.PodReady, Status: ready, LastTransitionTime: metav1.Now()}}
		status.QOSClass = object.Status.QOSClass
		object.Status = status
		send(t, n.cluster, http.MethodPut, n.path("pods", object.Name, "status"), object)
	}
}

// endOf dates the end an hour back, so that a Job's controller does not wait before its next try.
func endOf(p *pod) corev1.PodStatus {
	end := &corev1.ContainerStateTerminated{FinishedAt: metav1.NewTime(time.Now().Add(-time.Hour))}
	status := corev1.PodStatus{Phase: corev1.PodSucceeded, ContainerStatuses: []corev1.ContainerStatus{{Name: p.spec.Name}}}
	if !p.process.ProcessState.Success() {
		status.Phase, end.ExitCode = corev1.PodFailed, 1
	}
	status.ContainerStatuses[0].State.Terminated = end
	return status
}
