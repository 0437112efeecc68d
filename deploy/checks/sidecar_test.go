package checks

import (
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

func TestSidecarTakesAWebhookAndIsScraped(t *testing.T) {
	t.Parallel()
	m := decode(t, read(t, "deploy/sidecar.yaml"))
	p := newPod(t, only[*appsv1.Deployment](t, m).Spec.Template)
	p.run(t)
	p.deliver(t, "http://"+p.behind(t, only[*corev1.Service](t, m), "webhooks")+"/webhook")
	p.awaitMessage(t)

	monitor := only[*monitoringv1.PodMonitor](t, m)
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
	p := newPod(t, only[*appsv1.Deployment](t, decode(t, read(t, "deploy/sidecar.yaml"))).Spec.Template)
	if policy := p.spec.RestartPolicy; policy == nil || *policy != corev1.ContainerRestartPolicyAlways {
		t.Error("without restartPolicy: Always the app would wait for the bridge to end")
	}
	p.runWithoutKafka(t)
	if p.spec.ReadinessProbe != nil {
		check(t, p.probe(t, p.spec.ReadinessProbe))
	}
}
