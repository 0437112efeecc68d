package checks

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// platform is what the examples expect of a cluster. The operator's kinds have no schema here: [decode] checks them.
const platform = `
kubectl create priorityclass high --value=1000
for class in standard:true fast:false; do kubectl create -f - <<END; done
---
{apiVersion: storage.k8s.io/v1, kind: StorageClass, provisioner: folders.example.com, allowVolumeExpansion: true,
 metadata: {name: ${class%:*}, annotations: {storageclass.kubernetes.io/is-default-class: "${class#*:}"}}}
END
for kind in ServiceMonitor:servicemonitors PodMonitor:podmonitors PrometheusRule:prometheusrules; do kubectl create -f - <<END; done
---
{apiVersion: apiextensions.k8s.io/v1, kind: CustomResourceDefinition, metadata: {name: ${kind#*:}.monitoring.coreos.com},
 spec: {group: monitoring.coreos.com, scope: Namespaced, names: {kind: ${kind%:*}, plural: ${kind#*:}},
  versions: [{name: v1, served: true, storage: true, schema: {openAPIV3Schema: {type: object, x-kubernetes-preserve-unknown-fields: true}}}]}}
END
kubectl wait --for=condition=established crd --all
`

func TestKubernetes(t *testing.T) {
	if !*onKubernetes {
		t.Skip("run make test-kubernetes")
	}
	loadImage(t, "") // builds it, before anything waits for a pod
	c := startCluster(t)
	sidecar := newNamespace(t, c)
	applySidecar(t, sidecar) // while there is no Prometheus operator
	sidecar.run(t, platform+"kubectl apply -f deploy/sidecar-monitor.yaml")

	walks := map[string]func(*testing.T, *namespace){
		"the manual's install and upgrade":         installAndUpgrade,
		"an upgrade that cannot reach Kafka":       upgradeWithoutKafka,
		"an upgrade that adds a service account":   upgradeWithAnAccount,
		"an upgrade from the first release":        upgradeFromTheFirstRelease,
		"a release whose name starts with a digit": installUnderADigit,
		"scaling up, and forgetting it":            scaleUpAndForget,
		"scaling down, with a drain that fails":    scaleDownThroughFailures,
		"a claim that is deleted too early":        deleteAClaimEarly,
		"a drain that a failed upgrade leaves":     leaveADrainBehind,
		"a storage class that does not exist":      mendAStorageClass,
		"turning the spool off":                    turnTheSpoolOff,
		"backing out of turning the spool on":      backOutOfTurningTheSpoolOn,
		"turning autoscaling on":                   turnAutoscalingOn,
		"rolling an autoscaled release back":       rollAnAutoscaledReleaseBack,
		"enlarging the spool":                      enlargeTheSpool,
		"going back":                               goBack,
	}
	for _, values := range everyExample(t) {
		walks[filepath.Base(values)] = func(t *testing.T, n *namespace) { t.Helper(); installExample(t, n, values) }
	}
	for name, walk := range walks {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			walk(t, newNamespace(t, c))
		})
	}
}

func applySidecar(t *testing.T, n *namespace) {
	t.Helper()
	n.run(t, "kubectl apply -f deploy/sidecar.yaml\nkubectl rollout status deployment/my-app")
	p := n.running("my-app")[0]
	p.post(t)
	p.awaitMessage(t)
}

func installExample(t *testing.T, n *namespace, values string) {
	t.Helper()
	n.edit(t, values)
	n.run(t, install+"\nkubectl rollout status $(kubectl get deployment,statefulset --output name)")
	p := n.running("wabridge")[0]
	p.post(t)
	p.awaitMessage(t)
	wantMention(t, n.run(t, "helm test wabridge --logs"), "ok    kafka")
}

func installAndUpgrade(t *testing.T, n *namespace) {
	t.Helper()
	for _, name := range []string{"app-secret", "verify-token"} {
		write(t, filepath.Join(n.dir, name), identity{}.secrets()[name])
	}
	n.run(t, manual(t, "Prepare")+manual(t, "Install"))
	n.edit(t, minimalValues, "settings: {LOG_LEVEL: warn}")
	n.run(t, manual(t, "Upgrade"))
	name := n.bridges(t, 2, "LOG_LEVEL=warn")[0].template.Name

	// The runbook's shell is admitted, though no kubelet is here to attach to.
	debug := strings.Replace(captures(`(?m)^(kubectl debug .*)$`, read(t, operatingFile))[0], "-it POD", name, 1)
	n.wantRefusal(t, debug+" --profile=general", "restricted")
	n.run(t, debug)

	n.site.kafkaDown.Store(true)
	n.wantRefusal(t, "helm test wabridge", "wabridge-test-doctor")
	n.await(t, func() error {
		if _, err := n.try(t, "helm test wabridge --filter name=wabridge-test-ready"); err == nil {
			return errors.New("the test passes while no pod is ready")
		}
		return nil
	})
}

func upgradeWithoutKafka(t *testing.T, n *namespace) {
	t.Helper()
	n.edit(t, productionValues)
	n.run(t, install)
	good := n.bridges(t, 3)
	n.wantRefusal(t, upgrade+" --set files.KAFKA_SASL_PASSWORD_FILE.key=relay-token", "wabridge-doctor")
	wantMention(t, n.run(t, manual(t, "Why an upgrade was refused")), "FAIL  kafka")
	n.run(t, upgrade)
	n.wantRefusal(t, "REVISION=2\n"+manual(t, "Go back to a revision's values"), "wabridge-doctor")
	n.wantUntouched(t, good)

	n.site.kafkaDown.Store(true)
	n.wantRefusal(t, upgrade+" --set replicas=4", "wabridge-doctor")
	n.run(t, upgrade+" --set replicas=4 --set doctor.beforeUpgrade=false")
	n.bridges(t, 4)
}

func upgradeWithAnAccount(t *testing.T, n *namespace) {
	t.Helper()
	n.edit(t, minimalValues)
	n.run(t, install+" --wait")
	n.edit(t, minimalValues, "serviceAccount: {annotations: {example.com/role: bridge}}")
	n.wantRefusal(t, upgrade+" --set settings.KAFKA_TLS=true", "wabridge-doctor")
	n.run(t, upgrade+" --wait")
	account := n.bridges(t, 2)[0].template.Spec.ServiceAccountName
	wantMention(t, n.run(t, "kubectl get serviceaccount "+account+" --output yaml"), "example.com/role: bridge")
}

func firstChart(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "first.tgz")
	mustRun(t, exec.CommandContext(t.Context(), "git", "-C", checkout, "archive", "--output", path, "--prefix=wabridge/", "2c0d8c8:deploy/chart"))
	return path
}

func upgradeFromTheFirstRelease(t *testing.T, n *namespace) {
	t.Helper()
	n.edit(t, minimalValues, "spool: {enabled: true, maxGiB: 3, volumeGiB: 4}")
	n.run(t, "helm install wabridge --values my-values.yaml "+firstChart(t))
	n.bridges(t, 2)
	n.run(t, "helm upgrade wabridge deploy/chart --reuse-values --set spool.maxSize=3500Mi")
	n.bridges(t, 2, "SPOOL_MAX_BYTES=3500MiB")
	n.run(t, upgrade)
	n.bridges(t, 2, "SPOOL_MAX_BYTES=3GiB")
	n.awaitClaims(t, 0, 1)
}

func installUnderADigit(t *testing.T, n *namespace) {
	t.Helper()
	n.edit(t, minimalValues, withSpool)
	for _, verb := range []string{"install", "upgrade"} {
		n.run(t, fmt.Sprintf("helm %s 360 deploy/chart --values my-values.yaml", verb))
		wantMention(t, n.bridges(t, 2)[0].template.Name, "wabridge-360-0")
	}
	// One that a cluster has taken keeps its name.
	n.run(t, "helm install 7 --values my-values.yaml "+firstChart(t)+"\nhelm upgrade 7 deploy/chart --values my-values.yaml")
	n.run(t, "kubectl rollout status statefulset/7-wabridge")
}
