package checks

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
)

// pod does for the container named wabridge what a kubelet would.
type pod struct {
	*container
	template   corev1.PodTemplateSpec
	spec       corev1.Container
	isStopping bool
}

func bridgeOf(t *testing.T, template corev1.PodTemplateSpec) (corev1.Container, map[string]string) {
	t.Helper()
	all := slices.Concat(template.Spec.InitContainers, template.Spec.Containers)
	at := slices.IndexFunc(all, func(c corev1.Container) bool { return c.Name == "wabridge" })
	if at < 0 {
		t.Fatal("the pod has no container named wabridge")
	}
	env := map[string]string{}
	for _, variable := range all[at].Env {
		env[variable.Name] = variable.Value
		if from := variable.ValueFrom; from != nil && from.SecretKeyRef != nil {
			env[variable.Name] = identity{}.secrets()[from.SecretKeyRef.Key]
		}
	}
	return all[at], env
}

func newPod(t *testing.T, template corev1.PodTemplateSpec) *pod {
	t.Helper()
	_, env := bridgeOf(t, template)
	return newSite(t, env).pod(t, template)
}

func (s *site) pod(t *testing.T, template corev1.PodTemplateSpec) *pod {
	t.Helper()
	spec, env := bridgeOf(t, template)
	p := &pod{container: s.container(t, loadImage(t, ""), env), template: template, spec: spec}
	if spec.Args != nil {
		p.args = spec.Args
	}
	if s := spec.SecurityContext; !*s.ReadOnlyRootFilesystem || *s.AllowPrivilegeEscalation || !slices.Contains(s.Capabilities.Drop, "ALL") {
		t.Errorf("the container is not locked down: %v", s)
	}
	wantAccessToVolumes(t, template.Spec, spec)
	for annotation := range template.Annotations {
		if key, isInjected := strings.CutPrefix(annotation, "vault.hashicorp.com/agent-inject-secret-"); isInjected {
			write(t, filepath.Join(p.root, "vault/secrets", key), p.identity.secrets()[key])
		}
	}
	var durable []string
	for _, mount := range spec.VolumeMounts {
		if p.mount(t, mount).PersistentVolumeClaim != nil && !mount.ReadOnly {
			durable = append(durable, mount.MountPath)
		}
	}
	if dir := env["WABRIDGE_SPOOL_DIR"]; dir != "" && p.args[0] != "doctor" && !slices.Contains(durable, path.Dir(dir)) {
		t.Errorf("the spool, %s, is not a subfolder of a persistent volume: %v", dir, durable)
	}
	return p
}

func (p *pod) mount(t *testing.T, mount corev1.VolumeMount) corev1.Volume {
	t.Helper()
	at := slices.IndexFunc(p.template.Spec.Volumes, func(v corev1.Volume) bool { return v.Name == mount.Name })
	if at < 0 || mount.SubPath != "" {
		t.Fatalf("the mount %s needs a volume, and no subPath", mount.Name)
	}
	volume, dir, secrets := p.template.Spec.Volumes[at], filepath.Join(p.root, mount.MountPath), p.identity.secrets()
	check(t, os.MkdirAll(dir, 0o755))
	if volume.Secret != nil || volume.CSI != nil {
		for key, content := range secrets {
			write(t, filepath.Join(dir, key), content)
		}
	}
	if volume.Projected != nil {
		for _, source := range volume.Projected.Sources {
			for _, item := range itemsOf(source) {
				write(t, filepath.Join(dir, item.Path), secrets[item.Key])
			}
		}
	}
	return volume
}

func itemsOf(source corev1.VolumeProjection) []corev1.KeyToPath {
	if source.Secret != nil {
		return source.Secret.Items
	}
	return cmp.Or(source.ConfigMap, &corev1.ConfigMapProjection{}).Items
}

// resolve gives the address here of a port of the container, by name or by number.
func (p *pod) resolve(t *testing.T, port intstr.IntOrString) string {
	t.Helper()
	for _, declared := range p.spec.Ports {
		if declared.Name == port.String() || declared.ContainerPort == port.IntVal {
			return p.address(t, strconv.Itoa(int(declared.ContainerPort)))
		}
	}
	t.Fatalf("the container declares no port %s", &port)
	return ""
}

// behind gives the address here that a port of a Service leads to.
func (p *pod) behind(t *testing.T, service *corev1.Service, portName string) string {
	t.Helper()
	at := slices.IndexFunc(service.Spec.Ports, func(port corev1.ServicePort) bool { return port.Name == portName })
	if at < 0 || !serviceSelects(t, service, p.template.Labels) {
		t.Fatalf("the Service %s has no port %s, or does not select the pod", service.Name, portName)
	}
	return p.resolve(t, service.Spec.Ports[at].TargetPort)
}

func (p *pod) probe(t *testing.T, probe *corev1.Probe) error {
	t.Helper()
	_, err := p.get(t, "http://"+p.resolve(t, probe.HTTPGet.Port)+probe.HTTPGet.Path)
	return err
}

func (p *pod) isReady(t *testing.T) bool {
	t.Helper()
	return p.spec.ReadinessProbe == nil || p.probe(t, p.spec.ReadinessProbe) == nil
}

// run starts the bridge, and waits for Kafka and for every probe.
func (p *pod) run(t *testing.T) {
	t.Helper()
	wantGraceToCoverShutdown(t, time.Duration(*p.template.Spec.TerminationGracePeriodSeconds)*time.Second, p.env)
	p.serve(t)
	for _, probe := range []*corev1.Probe{p.spec.StartupProbe, p.spec.LivenessProbe, p.spec.ReadinessProbe} {
		if probe != nil {
			p.await(t, func() error { return p.probe(t, probe) })
		}
	}
}

// runWithoutKafka starts the bridge with no broker to reach. That must neither keep it from starting nor get it killed.
func (p *pod) runWithoutKafka(t *testing.T) {
	t.Helper()
	p.env["WABRIDGE_KAFKA_BROKERS"] = freeAddress(t)
	p.start(t)
	p.await(t, func() error { return p.probe(t, cmp.Or(p.spec.StartupProbe, p.spec.ReadinessProbe)) })
	check(t, p.probe(t, p.spec.LivenessProbe))
}

// takeVolume moves over the persistent volume of a pod that has ended.
func (p *pod) takeVolume(t *testing.T, from *pod) {
	t.Helper()
	claim, dir := p.claim(t)
	oldClaim, oldDir := from.claim(t)
	if claim != oldClaim {
		t.Fatalf("the pod mounts %s, and the spool is on %s", claim, oldClaim)
	}
	check(t, os.Remove(dir))
	check(t, os.Rename(oldDir, dir))
}

func (p *pod) claim(t *testing.T) (name, dir string) {
	t.Helper()
	for _, volume := range p.template.Spec.Volumes {
		for _, mount := range p.spec.VolumeMounts {
			if mount.Name == volume.Name && volume.PersistentVolumeClaim != nil {
				return volume.PersistentVolumeClaim.ClaimName, filepath.Join(p.root, mount.MountPath)
			}
		}
	}
	t.Fatal("the pod mounts no persistent volume")
	return "", ""
}
