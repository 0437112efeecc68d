package checks

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

const (
	chart            = "../chart"
	minimalValues    = chart + "/examples/minimal.yaml"
	productionValues = chart + "/examples/production.yaml"
)

func helm(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	return exec.CommandContext(t.Context(), "helm", args...)
}

func render(t *testing.T, release, values string, flags ...string) manifests {
	t.Helper()
	return decode(t, mustRun(t, helm(t, append([]string{"template", release, chart, "--values", values}, flags...)...)))
}

// workload is a Deployment or a StatefulSet. Its template has the volumes of a StatefulSet's first pod.
type workload struct {
	kind, name string
	selector   *metav1.LabelSelector
	template   corev1.PodTemplateSpec
}

func workloadOf(t *testing.T, m manifests) workload {
	t.Helper()
	if len(every[*appsv1.StatefulSet](m)) == 0 {
		d := only[*appsv1.Deployment](t, m)
		return workload{d.Kind, d.Name, d.Spec.Selector, d.Spec.Template}
	}
	s := only[*appsv1.StatefulSet](t, m)
	if serviceNamed(t, m, s.Spec.ServiceName).Spec.ClusterIP != corev1.ClusterIPNone {
		t.Error("the StatefulSet's Service is not headless")
	}
	w := workload{s.Kind, s.Name, s.Spec.Selector, s.Spec.Template}
	for _, claim := range s.Spec.VolumeClaimTemplates {
		volume := corev1.Volume{Name: claim.Name}
		volume.PersistentVolumeClaim = &corev1.PersistentVolumeClaimVolumeSource{ClaimName: claim.Name + "-" + s.Name + "-0"}
		w.template.Spec.Volumes = append(w.template.Spec.Volumes, volume)
	}
	return w
}

func serviceNamed(t *testing.T, m manifests, name string) *corev1.Service {
	t.Helper()
	services := every[*corev1.Service](m)
	at := slices.IndexFunc(services, func(s *corev1.Service) bool { return s.Name == name })
	if at < 0 {
		t.Fatalf("no Service is named %s", name)
	}
	return services[at]
}

// callbackURL follows the Ingress, if there is one, and the Service to the bridge.
func callbackURL(t *testing.T, m manifests, p *pod) string {
	t.Helper()
	name, port, path := workloadOf(t, m).name, "webhooks", "/webhook"
	for _, ingress := range every[*networkingv1.Ingress](m) {
		route := ingress.Spec.Rules[0].HTTP.Paths[0]
		name, port, path = route.Backend.Service.Name, route.Backend.Service.Port.Name, route.Path
		limit := strings.TrimSuffix(p.env["WABRIDGE_MAX_BODY_BYTES"], "MiB") + "m"
		if got := ingress.Annotations["nginx.ingress.kubernetes.io/proxy-body-size"]; got != limit {
			t.Errorf("the ingress admits bodies of %q, and the bridge of %q", got, limit)
		}
	}
	service := serviceNamed(t, m, name)
	if len(service.Spec.Ports) != 1 {
		t.Errorf("the public Service has ports beside that for webhooks: %v", service.Spec.Ports)
	}
	return *service.Spec.Ports[0].AppProtocol + "://" + p.behind(t, service, port) + path
}

func everyExample(t *testing.T) []string {
	t.Helper()
	examples, err := filepath.Glob(chart + "/examples/*.yaml")
	check(t, err)
	return append(examples, "testdata/every-value.yaml")
}

func TestChartGivesABridgeThatWorks(t *testing.T) {
	t.Parallel()
	for _, values := range everyExample(t) {
		t.Run(filepath.Base(values), func(t *testing.T) {
			t.Parallel()
			mustRun(t, helm(t, "lint", "--strict", chart, "--values", values))
			m := render(t, "hooks", values)
			w := workloadOf(t, m)
			for _, selector := range []*metav1.LabelSelector{w.selector, only[*policyv1.PodDisruptionBudget](t, m).Spec.Selector} {
				if !selects(t, selector, w.template.Labels) {
					t.Errorf("%v does not select the pod", selector)
				}
			}
			for _, scaler := range every[*autoscalingv2.HorizontalPodAutoscaler](m) {
				if target := scaler.Spec.ScaleTargetRef; target.Kind != w.kind || target.Name != w.name {
					t.Errorf("the autoscaler scales %v, and not %s %s", target, w.kind, w.name)
				}
			}
			p := newPod(t, w.template)
			p.run(t)
			p.deliver(t, callbackURL(t, m, p))
			p.awaitMessage(t)
			for _, monitor := range every[*monitoringv1.ServiceMonitor](m) {
				scrape(t, m, monitor, p)
			}
			p.stop(t)
		})
	}
}

func scrape(t *testing.T, m manifests, monitor *monitoringv1.ServiceMonitor, p *pod) {
	t.Helper()
	services := slices.DeleteFunc(every[*corev1.Service](m), func(s *corev1.Service) bool { return !selects(t, &monitor.Spec.Selector, s.Labels) })
	if len(services) != 1 {
		t.Fatalf("the ServiceMonitor selects %d Services", len(services))
	}
	wantMention(t, services[0].Name, "wabridge") // it becomes the job, by which the alerts know a bridge
	_, err := p.get(t, "http://"+p.behind(t, services[0], monitor.Spec.Endpoints[0].Port)+"/metrics")
	check(t, err)
}

func TestChartWithoutASpoolIsNotReadyWhileKafkaIsDown(t *testing.T) {
	t.Parallel()
	p := newPod(t, workloadOf(t, render(t, "hooks", minimalValues)).template)
	p.runWithoutKafka(t)
	if p.probe(t, p.spec.ReadinessProbe) == nil {
		t.Error("the pod is ready with nowhere to put a webhook")
	}
}

func jobFor(t *testing.T, m manifests, component string) *batchv1.Job {
	t.Helper()
	jobs := every[*batchv1.Job](m)
	at := slices.IndexFunc(jobs, func(job *batchv1.Job) bool { return job.Labels["app.kubernetes.io/component"] == component })
	if at < 0 {
		t.Fatalf("there is no %s Job", component)
	}
	return jobs[at]
}

func TestChartKeepsPodsThatMustEndApartFromTheBridge(t *testing.T) {
	t.Parallel()
	m := render(t, "hooks", "testdata/every-value.yaml")
	tasks := []corev1.PodTemplateSpec{jobFor(t, m, "drain").Spec.Template, jobFor(t, m, "doctor").Spec.Template}
	for _, test := range every[*corev1.Pod](m) {
		tasks = append(tasks, corev1.PodTemplateSpec{ObjectMeta: test.ObjectMeta, Spec: test.Spec})
	}
	for _, task := range tasks {
		if selects(t, workloadOf(t, m).selector, task.Labels) {
			t.Errorf("a pod labelled %v would get webhooks", task.Labels)
		}
		if a := task.Spec.Affinity; a.NodeAffinity == nil || a.PodAntiAffinity != nil {
			t.Errorf("this pod may not run on the bridges' nodes: %v", a)
		}
		if len(task.Spec.Containers) != 1 || task.Annotations["example.com/note"] != "job" || task.Annotations["vault.hashicorp.com/agent-pre-populate-only"] != "true" {
			t.Errorf("a container beside the bridge may keep this pod from ending: %v", task)
		}
	}
}

func TestChartOpensTheAdminPortOnlyToMonitoringAndItsTest(t *testing.T) {
	t.Parallel()
	m := render(t, "hooks", productionValues)
	policy, w := only[*networkingv1.NetworkPolicy](t, m).Spec, workloadOf(t, m)
	if !selects(t, &policy.PodSelector, w.template.Labels) {
		t.Error("the policy does not select the pod")
	}
	peers := map[int32][]networkingv1.NetworkPolicyPeer{}
	for _, rule := range policy.Ingress {
		peers[rule.Ports[0].Port.IntVal] = rule.From
	}
	bridge, _ := bridgeOf(t, w.template)
	webhooks, admin := bridge.Ports[0].ContainerPort, bridge.Ports[1].ContainerPort
	if from, isOpen := peers[webhooks]; !isOpen || from != nil {
		t.Errorf("webhooks may not come from anywhere: %v", peers)
	}
	if from := peers[admin]; len(from) != 2 || !selects(t, from[0].PodSelector, every[*corev1.Pod](m)[0].Labels) ||
		!selects(t, from[1].NamespaceSelector, map[string]string{corev1.LabelMetadataName: "monitoring"}) {
		t.Errorf("the admin port is open to %v", from)
	}
}

func TestChartDrainsTheSpoolOfAPodThatWasScaledAway(t *testing.T) {
	t.Parallel()
	before := render(t, "hooks", productionValues)
	p := newPod(t, workloadOf(t, before).template)
	p.runWithoutKafka(t)
	p.await(t, func() error { return p.probe(t, p.spec.ReadinessProbe) })
	p.deliver(t, callbackURL(t, before, p))
	p.kill(t)

	after := render(t, "hooks", productionValues, "--set", "replicas=0,spool.drain={0}")
	job := newPod(t, jobFor(t, after, "drain").Spec.Template)
	if !slices.Contains(job.args, "--timeout=1h") {
		t.Errorf("%q gives up soon, and so an outage piles up failed pods", job.args)
	}
	job.takeVolume(t, p)
	job.exec(t, job.args...)
	job.awaitMessage(t)
}

func TestChartNeverAutoscalesASpoolAway(t *testing.T) {
	t.Parallel()
	m := render(t, "hooks", productionValues, "--set", "autoscaling.enabled=true")
	behavior := only[*autoscalingv2.HorizontalPodAutoscaler](t, m).Spec.Behavior
	if behavior == nil || *behavior.ScaleDown.SelectPolicy != autoscalingv2.DisabledPolicySelect {
		t.Error("the autoscaler may scale down")
	}
	if only[*appsv1.StatefulSet](t, m).Spec.Replicas != nil {
		t.Error("an upgrade would set the replicas back")
	}
}

func TestChartShipsTheAlertsAndTheDashboardUnchanged(t *testing.T) {
	t.Parallel()
	m := render(t, "hooks", productionValues)
	if diff := cmp.Diff(alertGroups(t), only[*monitoringv1.PrometheusRule](t, m).Spec.Groups); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(read(t, dashboardFile), only[*corev1.ConfigMap](t, m).Data["wabridge.json"]); diff != "" {
		t.Error(diff)
	}
}

func TestChartLinksEachAlertToItsRunbookEntry(t *testing.T) {
	t.Parallel()
	const site = "https://wiki.example.com/"
	m := render(t, "hooks", productionValues, "--set", "monitoring.runbookURL="+site+operatingFile)
	for _, group := range only[*monitoringv1.PrometheusRule](t, m).Spec.Groups {
		for _, rule := range group.Rules {
			if got := rule.Annotations["runbook_url"]; got != site+rule.Annotations["runbook"] {
				t.Errorf("%s links to %q", rule.Alert, got)
			}
		}
	}
}
