package checks

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

func sidecarTemplate(t *testing.T) corev1.PodTemplateSpec {
	t.Helper()
	return only[*appsv1.Deployment](t, decode(t, read(t, "deploy/sidecar.yaml"))).Spec.Template
}

func TestSidecarTakesAWebhookAndIsScraped(t *testing.T) {
	t.Parallel()
	m := decode(t, read(t, "deploy/sidecar.yaml"))
	p := newPod(t, only[*appsv1.Deployment](t, m).Spec.Template)
	p.run(t)
	p.deliver(t, "http://"+p.behind(t, only[*corev1.Service](t, m), "webhooks")+"/webhook")
	p.awaitMessage(t)

	monitor := only[*monitoringv1.PodMonitor](t, decode(t, read(t, "deploy/sidecar-monitor.yaml")))
	if !selects(t, &monitor.Spec.Selector, p.template.Labels) {
		t.Error("the PodMonitor does not select the pod")
	}
	wantMention(t, monitor.Name, "wabridge")
	_, err := p.get(t, "http://"+p.resolve(t, intstr.FromString(*monitor.Spec.PodMetricsEndpoints[0].Port))+"/metrics")
	check(t, err)
	p.stop(t)
}

func TestSidecarLeavesTheAppAloneWhenKafkaIsDown(t *testing.T) {
	t.Parallel()
	p := newPod(t, sidecarTemplate(t))
	if policy := p.spec.RestartPolicy; policy == nil || *policy != corev1.ContainerRestartPolicyAlways {
		t.Error("without restartPolicy: Always the app would wait for the bridge to end")
	}
	if p.spec.StartupProbe != nil {
		t.Error("a startupProbe on a sidecar keeps some kubelets from restarting the app")
	}
	p.runWithoutKafka(t)
	check(t, p.probe(t, p.spec.ReadinessProbe))
}

func TestSidecarNeedsNoOperator(t *testing.T) {
	t.Parallel()
	for _, object := range decode(t, read(t, "deploy/sidecar.yaml")) {
		if kind := object.GetObjectKind().GroupVersionKind(); kind.Group != corev1.GroupName && kind.Group != appsv1.GroupName {
			t.Errorf("not every cluster knows %s", kind)
		}
	}
}

func TestSidecarHasItsOwnVolumesAndLeavesTheAppsAlone(t *testing.T) {
	t.Parallel()
	template := sidecarTemplate(t)
	if template.Spec.SecurityContext != nil {
		t.Errorf("the pod's securityContext applies to the app and its volumes too: %v", template.Spec.SecurityContext)
	}
	if mounts := template.Spec.Containers[0].VolumeMounts; len(mounts) > 0 {
		t.Errorf("the app mounts %v", mounts)
	}
	p := newPod(t, template)
	at := slices.IndexFunc(p.spec.VolumeMounts, func(m corev1.VolumeMount) bool { return m.MountPath == "/tmp" && !m.ReadOnly })
	if at < 0 || p.mount(t, p.spec.VolumeMounts[at]).EmptyDir == nil {
		t.Error("the bridge has no emptyDir to write at /tmp")
	}
}

func TestSidecarsContainersMeetTheRestrictedLevel(t *testing.T) {
	t.Parallel()
	spec := sidecarTemplate(t).Spec
	want := corev1.SecurityContext{
		RunAsNonRoot: new(true), AllowPrivilegeEscalation: new(false),
		Capabilities:   &corev1.Capabilities{Drop: []corev1.Capability{"ALL"}},
		SeccompProfile: &corev1.SeccompProfile{Type: corev1.SeccompProfileTypeRuntimeDefault},
	}
	optional := cmpopts.IgnoreFields(want, "RunAsUser", "RunAsGroup", "ReadOnlyRootFilesystem")
	for _, c := range slices.Concat(spec.InitContainers, spec.Containers) {
		if diff := cmp.Diff(&want, c.SecurityContext, optional); diff != "" {
			t.Errorf("the securityContext of %s (-want +got):\n%s", c.Name, diff)
		}
	}
}
