package checks

import (
	"fmt"
	"testing"
)

const (
	withSpool    = "spool: {enabled: true}"
	despiteKafka = " --set doctor.beforeUpgrade=false"
	liveReplicas = "kubectl get statefulset wabridge --output jsonpath={.spec.replicas}"
)

func installWithSpool(t *testing.T, n *namespace, replicas int) []*pod {
	t.Helper()
	n.edit(t, minimalValues, withSpool, fmt.Sprint("replicas: ", replicas))
	n.run(t, install)
	return n.bridges(t, replicas)
}

// spoolOn begins an outage, and leaves a webhook that was answered 200 on the pod's volume and nowhere else.
func spoolOn(t *testing.T, p *pod) {
	t.Helper()
	p.kafkaDown.Store(true)
	p.post(t)
}

func scaleUpAndForget(t *testing.T, n *namespace) {
	t.Helper()
	installWithSpool(t, n, 1)
	n.run(t, upgrade+" --set replicas=2")
	n.bridges(t, 2)
	n.wantRefusal(t, upgrade, "spool-wabridge-1 with no pod", "replicas=2", "spool.drain={1}")

	n.run(t, "kubectl scale statefulset wabridge --replicas=3")
	bridges := n.bridges(t, 3)
	n.wantRefusal(t, upgrade, "spool-wabridge-1, spool-wabridge-2 with no pod", "replicas=3")
	n.wantRefusal(t, upgrade+" --set 'spool.drain={1}'", "leave spool-wabridge-2 with", "spool.drain={1,2}")
	n.run(t, upgrade+" --set replicas=3")
	n.wantUntouched(t, bridges)

	n.run(t, "helm uninstall wabridge")
	n.bridges(t, 0)
	n.wantRefusal(t, install, "replicas=3")
	n.run(t, install+" --set autoscaling.enabled=true")
	n.bridges(t, 3)
}

func mendAStorageClass(t *testing.T, n *namespace) {
	t.Helper()
	n.edit(t, minimalValues, "spool: {enabled: true, volumeGiB: 2.1}", "replicas: 1")
	n.run(t, install+" --set spool.storageClass=typo")
	n.awaitClaims(t, 0)
	n.wantRefusal(t, upgrade, "of typo", "--cascade=orphan", "may be deleted once its pod is gone: spool-wabridge-0")
	n.run(t, "kubectl delete statefulset wabridge --cascade=foreground\nkubectl delete pvc spool-wabridge-0\n"+upgrade)
	bridges := n.bridges(t, 1)
	n.run(t, upgrade) // by now the size is written in thousandths
	n.wantUntouched(t, bridges)

	n.wantRefusal(t, upgrade+" --set replicas=0", "with no pod")
	n.run(t, upgrade+" --set replicas=0 --set spool.checkClaims=false")
	n.bridges(t, 0)
	n.run(t, upgrade+" --set autoscaling.enabled=true --set spool.checkClaims=false")
	n.bridges(t, 2)
}

func turnAutoscalingOn(t *testing.T, n *namespace) {
	t.Helper()
	bridges := installWithSpool(t, n, 3)
	n.edit(t, minimalValues, withSpool, "autoscaling: {enabled: true}")
	for range 2 { // the second would take the count out of the manifest
		n.run(t, upgrade)
		wantMention(t, n.run(t, liveReplicas), "3")
		n.wantUntouched(t, bridges)
	}

	n.run(t, upgrade+" --set autoscaling.minReplicas=4")
	n.bridges(t, 4)
	n.run(t, "kubectl scale statefulset wabridge --replicas=5\n"+upgrade) // as the autoscaler does under load
	n.bridges(t, 5)
	n.wantRefusal(t, upgrade+" --set autoscaling.maxReplicas=2", "autoscaling.maxReplicas=5", "spool.drain={2,3,4}")
	// Helm 4 reports a conflict if the autoscaler follows its new bounds before the StatefulSet is applied.
	drain := upgrade + " --set autoscaling.maxReplicas=2 --set 'spool.drain={2,3,4}'"
	n.run(t, drain+" || "+drain+"\n"+manual(t, "Delete the drained claims"))
	n.awaitClaims(t, 0, 1)
	n.wantUntouched(t, bridges[:2])
}

// Where the autoscaler has always had the count, no revision holds one to go back to.
func rollAnAutoscaledReleaseBack(t *testing.T, n *namespace) {
	t.Helper()
	n.edit(t, minimalValues, withSpool, "autoscaling: {enabled: true}")
	n.run(t, install)
	n.bridges(t, 2)
	n.run(t, upgrade+"\n"+upgrade+" --set autoscaling.minReplicas=3")
	bridges := n.bridges(t, 3)
	n.run(t, "helm rollback wabridge 2")
	wantMention(t, n.run(t, liveReplicas), "3")
	n.wantUntouched(t, bridges)
}

func enlargeTheSpool(t *testing.T, n *namespace) {
	t.Helper()
	spoolOn(t, installWithSpool(t, n, 2)[0])
	n.run(t, upgrade+despiteKafka+" --set spool.maxSize=1800Mi")
	n.bridges(t, 2, "SPOOL_MAX_BYTES=1800MiB")

	n.edit(t, minimalValues, "spool: {enabled: true, maxSize: 4Gi, volumeSize: 5Gi}")
	n.wantRefusal(t, upgrade, "spool-wabridge-0 has 2Gi", "Enlarging the spool")
	n.wantRefusal(t, upgrade+" --set spool.maxSize=1Gi", "--cascade=orphan")
	enlarge := manual(t, "Enlarge the volumes")
	n.isSlowToGrow = true
	n.wantRefusal(t, impatiently(enlarge), "timed out")
	n.wantRefusal(t, upgrade, "spool-wabridge-0 has 2Gi")
	n.isSlowToGrow = false
	n.run(t, enlarge)
	n.run(t, upgrade+despiteKafka+" --set replicas=3")
	bridges := n.bridges(t, 3, "SPOOL_MAX_BYTES=4GiB")
	wantMention(t, n.run(t, "kubectl get pvc --output jsonpath={.items[*].status.capacity.storage}"), "5Gi 5Gi 5Gi")

	n.site.kafkaDown.Store(false)
	bridges[0].awaitMessage(t)
}

func goBack(t *testing.T, n *namespace) {
	t.Helper()
	installWithSpool(t, n, 1)
	n.run(t, upgrade+" --set settings.LOG_LEVEL=warn")
	n.bridges(t, 1, "LOG_LEVEL=warn")
	n.run(t, "helm rollback wabridge")
	n.bridges(t, 1, "LOG_LEVEL=")

	n.run(t, upgrade+" --set replicas=2")
	n.bridges(t, 2)
	back := manual(t, "Go back to a revision's values")
	n.wantRefusal(t, "REVISION=1\n"+back, "spool-wabridge-1 with no pod")

	// Revision 5 holds a drain, whose claim is then deleted.
	n.run(t, upgrade+" --set 'spool.drain={1}'\n"+manual(t, "Delete the drained claims"))
	n.awaitClaims(t, 0)
	const jobs = "kubectl get job --output name"
	if left := n.run(t, "REVISION=5\n{ "+back+"} >&2\n"+jobs); left != "" {
		t.Errorf("there is a Job for a claim that is gone: %s", left)
	}
	// helm rollback asks the cluster nothing, and makes that Job. It can do no harm, and the next upgrade removes it.
	wantMention(t, n.run(t, "helm rollback wabridge 5\n"+jobs), "wabridge-drain-1-5")
	if left := n.run(t, upgrade+" >&2\n"+jobs); left != "" {
		t.Errorf("the Job stays: %s", left)
	}
	n.awaitClaims(t, 0)
}
