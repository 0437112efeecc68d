package checks

import (
	"errors"
	"strings"
	"testing"
)

func scaleDownThroughFailures(t *testing.T, n *namespace) {
	t.Helper()
	bridges := installWithSpool(t, n, 3)
	// A fourth claim, on which no bridge ever starts.
	n.unscheduled = "wabridge-3"
	n.run(t, upgrade+" --set replicas=4")
	n.awaitClaims(t, 0, 1, 2, 3)

	spoolOn(t, bridges[2])
	n.edit(t, minimalValues, withSpool, "replicas: 2", "doctor: {beforeUpgrade: false}")
	n.run(t, manual(t, "Drain the pods that go"))
	n.bridges(t, 2)
	// More failures than a Job takes by default.
	for range 8 {
		drain := n.awaitDrain(t, "spool-wabridge-2")
		drain.kill(t)
	}
	n.awaitDrain(t, "spool-wabridge-2").awaitLog(t, "Kafka")
	wantMention(t, n.run(t, manual(t, "Follow the drains")), "Kafka")

	n.run(t, "kubectl wait --for=condition=complete --timeout=1m job/wabridge-drain-3-3")
	finish := manual(t, "Delete the drained claims")
	n.wantRefusal(t, impatiently(finish), "timed out")
	n.awaitClaims(t, 0, 1, 2, 3)

	n.site.kafkaDown.Store(false)
	n.run(t, finish)
	n.awaitClaims(t, 0, 1)
	bridges[0].awaitMessage(t)
	n.wantUntouched(t, bridges[:2])
}

// Helm never removes what a failed upgrade made.
func leaveADrainBehind(t *testing.T, n *namespace) {
	t.Helper()
	installWithSpool(t, n, 2)
	const drain = upgrade + despiteKafka + " --set replicas=1 --set 'spool.drain={1}'"
	n.edit(t, minimalValues, withSpool, "settings: {LOG_LEVEL: warn}")
	n.unscheduled = "wabridge-0" // so that the rollout times out
	n.wantRefusal(t, drain+" --wait --timeout=1s", "UPGRADE FAILED")
	n.unscheduled = ""
	n.run(t, "kubectl wait --for=condition=complete --timeout=1m job/wabridge-drain-1-2")
	n.wantRefusal(t, upgrade, "kubectl delete job wabridge-drain-1-2")

	// Its success must not vouch for what comes to the volume later.
	n.run(t, "kubectl scale statefulset wabridge --replicas=2")
	bridges := n.bridges(t, 2, "LOG_LEVEL=warn")
	spoolOn(t, bridges[1])
	n.run(t, drain+" || "+drain+" --force-conflicts") // the second for Helm 4
	finish := manual(t, "Delete the drained claims")
	n.wantRefusal(t, impatiently(finish), "timed out")
	n.awaitClaims(t, 0, 1)

	n.site.kafkaDown.Store(false)
	n.run(t, finish)
	n.awaitClaims(t, 0)
	n.run(t, upgrade)
	n.bridges(t, 2)[0].awaitMessage(t)

	// A drain that Helm does own is simply called off.
	n.run(t, drain+"\n"+upgrade)
	n.bridges(t, 2)
}

func deleteAClaimEarly(t *testing.T, n *namespace) {
	t.Helper()
	bridges := installWithSpool(t, n, 2)
	spoolOn(t, bridges[1])
	n.edit(t, minimalValues, withSpool, "replicas: 1")
	n.run(t, upgrade+despiteKafka+" --set 'spool.drain={1}'")
	n.bridges(t, 1)
	n.awaitDrain(t, "spool-wabridge-1")
	n.run(t, "kubectl delete pvc spool-wabridge-1 --wait=false")
	n.wantRefusal(t, upgrade+despiteKafka, "spool-wabridge-1 was deleted before its drain had succeeded")

	n.site.kafkaDown.Store(false)
	n.run(t, manual(t, "Delete the drained claims"))
	n.awaitClaims(t, 0)
	bridges[0].awaitMessage(t)

	n.run(t, "kubectl delete pvc spool-wabridge-0 --wait=false")
	n.wantRefusal(t, upgrade, "spool-wabridge-0 was deleted while wabridge-0 uses it")
	n.run(t, "kubectl delete pod wabridge-0")
	n.awaitClaims(t, 0)
	n.run(t, upgrade)
}

func turnTheSpoolOff(t *testing.T, n *namespace) {
	t.Helper()
	spoolOn(t, installWithSpool(t, n, 2)[1])
	n.edit(t, minimalValues)
	n.wantRefusal(t, upgrade, "spool.enabled=true and replicas=2", "spool.drain={0,1}")
	n.run(t, upgrade+despiteKafka+" --set 'spool.drain={0,1}'")
	n.awaitDrain(t, "spool-wabridge-1")

	n.site.kafkaDown.Store(false)
	n.run(t, manual(t, "Delete the drained claims"))
	n.awaitClaims(t)
	n.bridges(t, 2, "SPOOL_DIR=")[0].awaitMessage(t)
}

func backOutOfTurningTheSpoolOn(t *testing.T, n *namespace) {
	t.Helper()
	n.edit(t, minimalValues)
	n.run(t, install)
	n.unscheduled = "wabridge-0"
	n.wantRefusal(t, upgrade+despiteKafka+" --set spool.enabled=true --wait --timeout=1s", "UPGRADE FAILED")
	n.awaitClaims(t, 0, 1)
	n.run(t, "helm rollback wabridge 1")
	n.wantRefusal(t, upgrade, "spool.drain={0,1}")
	n.run(t, upgrade+" --set 'spool.drain={0,1}'\n"+manual(t, "Delete the drained claims"))
	n.awaitClaims(t)
	n.bridges(t, 2, "SPOOL_DIR=")
}

// awaitDrain waits until a Job's pod is at work on the claim.
func (n *namespace) awaitDrain(t *testing.T, claim string) (drain *pod) {
	t.Helper()
	n.await(t, func() error {
		for _, drain = range n.running("wabridge-drain") {
			if mounted, _ := drain.claim(t); mounted == claim && drain.log(t) != "" && !strings.Contains(drain.log(t), "in use") {
				return nil
			}
		}
		return errors.New("no pod drains " + claim)
	})
	return drain
}
