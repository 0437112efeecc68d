package checks

import (
	"strings"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
)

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

func TestChartTakesATagThatIsANumber(t *testing.T) {
	t.Parallel()
	for _, flag := range []string{"--set", "--set-json"} { // an integer, and a float as from a file
		bridge, _ := bridgeOf(t, workloadOf(t, render(t, "hooks", minimalValues, flag, "image.tag=20261224")).template)
		wantMention(t, bridge.Image, "wabridge:20261224")
	}
	for _, tag := range []string{"1.0", "1.10", "12345678901234567890"} {
		_, err := output(helm(t, "template", chart, "--values", minimalValues, "--set-json", "image.tag="+tag))
		wantFailure(t, err, "in quotes")
	}
}

func TestChartTakesSizesAsQuantitiesAndInGiB(t *testing.T) {
	t.Parallel()
	for sizes, want := range map[string]string{
		`{}`:                                    "1GiB on 2Gi",
		`{"maxGiB":4,"volumeGiB":5}`:            "4GiB on 5Gi",
		`{"maxGiB":1.8}`:                        "1.8GiB on 2Gi",
		`{"maxSize":"1800Mi"}`:                  "1800MiB on 2Gi",
		`{"maxSize":"4GiB","volumeSize":"5GB"}`: "4GiB on 5G",
		`{"maxSize":2000000000}`:                "2000000000B on 2Gi",
		`{"maxGiB":4,"volumeSize":"1Ti"}`:       "4GiB on 1Ti",
		`{"maxGiB":4,"maxSize":"500M"}`:         "500MB on 2Gi",
		`{"volumeGiB":1,"volumeSize":"1100M"}`:  "1GiB on 1100M",
	} {
		m := render(t, "hooks", minimalValues, "--set-json", "spool="+sizes, "--set", "spool.enabled=true")
		_, env := bridgeOf(t, workloadOf(t, m).template)
		volume := only[*appsv1.StatefulSet](t, m).Spec.VolumeClaimTemplates[0].Spec.Resources.Requests.Storage()
		if got := env["WABRIDGE_SPOOL_MAX_BYTES"] + " on " + volume.String(); got != want {
			t.Errorf("%s gives %s, want %s", sizes, got, want)
		}
		check(t, verdictOfTheBinary(t, env))
	}
}

func TestChartTakesAKeyWithNothingUnderIt(t *testing.T) {
	t.Parallel()
	m := render(t, "hooks", minimalValues, "--set", "monitoring.dashboard=true,networkPolicy.enabled=true,spool.enabled=true,"+
		"settings=null,podLabels=null,ingress.annotations=null,monitoring.labels=null,image.pullSecrets=null,spool.drain=null,"+
		"extraEnv=null,extraVolumes=null,jobAnnotations=null,serviceAccount=null,networkPolicy.adminFrom=null,doctor=null")
	_, env := bridgeOf(t, workloadOf(t, m).template)
	check(t, verdictOfTheBinary(t, env))
}

func TestChartLetsThroughWhatItCannotJudge(t *testing.T) {
	t.Parallel()
	for set, want := range map[string]string{
		"files=null,extraEnvFrom[0].secretRef.name=credentials":      "name: credentials",
		"checkSettings=false,settings.KAFKA_COMPRESSION=yet-to-come": "yet-to-come",
		"settings.TOPIC_REPLICAS=$(REPLICAS)":                        "$(REPLICAS)",
		"enabled=true":                                               "kind: Deployment",
	} {
		wantMention(t, mustRun(t, helm(t, "template", chart, "--values", minimalValues, "--set", set)), want)
	}
}

func TestChartNamesTheFaultInBadValues(t *testing.T) {
	t.Parallel()
	for set, want := range map[string]string{
		"image.repository=": "no image is published",
		"brokers=null":      "set brokers",
		"files=null":        "no provider is on",
		"files.TWILIO_AUTH_TOKEN_FILE.secret=a,files.TWILIO_AUTH_TOKEN_FILE.key=b":            "settings.PUBLIC_URL",
		"files.RELAY_TOKEN_FILE.key=token":                                                    "RELAY_TOKEN_FILE",
		"files.RELAY_TOKEN.secret=a,files.RELAY_TOKEN.key=b":                                  "_FILE",
		"settings.RELAY_TOKEN=token":                                                          "files.RELAY_TOKEN_FILE",
		"settings.WABRIDGE_LOG_LEVEL=debug":                                                   "as LOG_LEVEL",
		"settings.SHUTDOWN_DRAIN=5m":                                                          "timeouts.shutdownDrainSeconds",
		"settings.SPOOL_DIR=/tmp":                                                             "spool.enabled",
		"replicaCount=3":                                                                      "replicaCount",
		"ingress.host=":                                                                       "ingress.host",
		"service.externalTrafficPolicy=Local":                                                 "LoadBalancer",
		"autoscaling.enabled=true,autoscaling.minReplicas=9":                                  "maxReplicas",
		"spool.enabled=true,spool.maxGiB=3":                                                   "volumeGiB",
		"spool.enabled=true,spool.drain={1}":                                                  "pod 1",
		"spool.enabled=true,spool.drain={4},autoscaling.enabled=true":                         "lower autoscaling.maxReplicas to 4",
		"spool.enabled=true,spool.maxSize=2048Mi":                                             "must be above",
		"spool.enabled=true,spool.maxSize=4":                                                  "give it a unit",
		"spool.enabled=true,spool.maxSize=1 gig":                                              "maxSize",
		"maxBodyMiB=32":                                                                       "MAX_INFLIGHT_BYTES to at least 65MiB",
		"brokers={SASL_SSL://kafka:9092}":                                                     "brokers must be host:port",
		"maxBodyMiB=32,extraEnvFrom[0].configMapRef.name=a":                                   "MAX_INFLIGHT_BYTES",
		"settings.OTEL_SERVICE_NAME=a":                                                        "extraEnv",
		"settings.META_APP_SECRET_FILE=/vault/secrets/app":                                    "twice",
		"extraEnv[0].name=WABRIDGE_RELAY_TOKEN,extraEnv[0].value=token":                       "files.RELAY_TOKEN_FILE",
		"extraEnv[0].name=WABRIDGE_SPOOL_DIR,extraEnv[0].value=/tmp":                          "spool.enabled",
		"extraVolumes[0].name=spool":                                                          "another name",
		"extraVolumeMounts[0].name=a,extraVolumeMounts[0].mountPath=/var/lib/wabridge/spool/": "another path",
	} {
		t.Run(set, func(t *testing.T) {
			t.Parallel()
			_, err := output(helm(t, "template", chart, "--values", minimalValues, "--set", set))
			wantFailure(t, err, want)
		})
	}
}
