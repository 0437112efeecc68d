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

func TestChartGivesABridgeThatWorks(t *testing.T) {
	t.Parallel()
	examples, err := filepath.Glob(chart + "/examples/*.yaml")
	check(t, err)
	for _, values := range append(examples, "testdata/every-value.yaml") {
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

func TestChartDrainsTheSpoolOfAPodThatWasScaledAway(t *testing.T) {
	t.Parallel()
	before := render(t, "hooks", productionValues)
	p := newPod(t, workloadOf(t, before).template)
	p.runWithoutKafka(t)
	p.await(t, func() error { return p.probe(t, p.spec.ReadinessProbe) })
	p.deliver(t, callbackURL(t, before, p))
	check(t, p.process.Process.Kill())
	<-p.exited

	after := render(t, "hooks", productionValues, "--set", "replicas=0,spool.drain={0}")
	job := newPod(t, only[*batchv1.Job](t, after).Spec.Template)
	for _, service := range every[*corev1.Service](after) {
		if serviceSelects(t, service, job.template.Labels) {
			t.Errorf("the Service %s selects the Job's pod", service.Name)
		}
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

func TestChartKeepsLongReleasesApart(t *testing.T) {
	t.Parallel()
	name := func(last string) string {
		return workloadOf(t, render(t, strings.Repeat("a", 52)+last, productionValues, "--set", "spool.drain={10}")).name
	}
	// A StatefulSet's pods get a label of its name and 11 more characters, and a label may have 63.
	if a, b := name("a"), name("b"); a == b || len(a) > 52 {
		t.Errorf("two releases are named %s and %s", a, b)
	}
}

func TestChartTakesAKeyWithNothingUnderIt(t *testing.T) {
	t.Parallel()
	m := render(t, "hooks", productionValues, "--set",
		"settings=null,podLabels=null,ingress.annotations=null,monitoring.labels=null,image.pullSecrets=null,spool.drain=null")
	if _, env := bridgeOf(t, workloadOf(t, m).template); env["WABRIDGE_KAFKA_TLS"] != "" {
		t.Errorf("the settings were not cleared: %v", env)
	}
}

func TestChartNamesTheFaultInBadValues(t *testing.T) {
	t.Parallel()
	for set, want := range map[string]string{
		"image.repository=": "no image is published",
		"brokers=null":      "set brokers",
		"files=null":        "no provider is on",
		"files.TWILIO_AUTH_TOKEN_FILE.secret=a,files.TWILIO_AUTH_TOKEN_FILE.key=b": "settings.PUBLIC_URL",
		"files.RELAY_TOKEN_FILE.key=token":                                         "RELAY_TOKEN_FILE",
		"files.RELAY_TOKEN.secret=a,files.RELAY_TOKEN.key=b":                       "_FILE",
		"settings.RELAY_TOKEN=token":                                               "files.RELAY_TOKEN_FILE",
		"settings.WABRIDGE_LOG_LEVEL=debug":                                        "as LOG_LEVEL",
		"settings.SHUTDOWN_DRAIN=5m":                                               "timeouts.shutdownDrainSeconds",
		"settings.SPOOL_DIR=/tmp":                                                  "spool.enabled",
		"replicaCount=3":                                                           "replicaCount",
		"ingress.host=":                                                            "ingress.host",
		"service.externalTrafficPolicy=Local":                                      "LoadBalancer",
		"autoscaling.enabled=true,autoscaling.minReplicas=9":                       "maxReplicas",
		"spool.enabled=true,spool.maxGiB=3":                                        "volumeGiB",
		"spool.enabled=true,spool.drain={1}":                                       "pod 1",
		"spool.drain={2}":                                                          "spool.enabled",
	} {
		if _, err := output(helm(t, "template", chart, "--values", minimalValues, "--set", set)); err == nil {
			t.Errorf("%s is accepted", set)
		} else {
			_, message, _ := strings.Cut(err.Error(), "\n") // the first line repeats the command
			wantMention(t, message, want)
		}
	}
}
