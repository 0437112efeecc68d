package checks

import (
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/compose-spec/compose-go/v2/cli"
	"github.com/compose-spec/compose-go/v2/types"
)

// loadCompose reads the file as `docker compose` does, in a shell that has only the given variables, and with no .env.
func loadCompose(t *testing.T, environ ...string) types.Services {
	t.Helper()
	return loadComposeIn(t, t.TempDir(), environ)
}

func loadComposeWithDotenv(t *testing.T, dotenv string, environ ...string) types.Services {
	t.Helper()
	dir := t.TempDir()
	write(t, filepath.Join(dir, ".env"), dotenv)
	return loadComposeIn(t, dir, environ)
}

func loadComposeIn(t *testing.T, dir string, environ []string) types.Services {
	t.Helper()
	options, err := cli.NewProjectOptions([]string{filepath.Join(checkout, "docker-compose.yml")},
		cli.WithWorkingDirectory(dir), cli.WithEnv(environ), cli.WithEnvFiles(), cli.WithDotEnv)
	check(t, err)
	project, err := options.LoadProject(t.Context())
	check(t, err)
	return project.Services
}

func environmentOf(service types.ServiceConfig) map[string]string {
	return service.Environment.ToMapping()
}

func imageOf(t *testing.T, service types.ServiceConfig) image {
	t.Helper()
	if service.Build.Dockerfile != "deploy/Dockerfile" {
		t.Fatalf("%s is built from %s", service.Name, service.Build.Dockerfile)
	}
	return loadImage(t, service.Build.Target)
}

func TestComposePublishesPortsOnLoopbackOnly(t *testing.T) {
	t.Parallel()
	for name, service := range loadCompose(t) {
		for _, port := range service.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s publishes port %d on %q", name, port.Target, port.HostIP)
			}
		}
	}
}

func TestComposeClientsUseAddressesThatKafkaAdvertises(t *testing.T) {
	t.Parallel()
	services := loadCompose(t)
	advertised, published := environmentOf(services["kafka"])["KAFKA_ADVERTISED_LISTENERS"]+",", services["kafka"].Ports[0]
	for _, address := range []string{
		environmentOf(services["wabridge"])["WABRIDGE_KAFKA_BROKERS"],
		environmentOf(services["consumer"])["KAFKA_BROKERS"],
		published.HostIP + ":" + published.Published,
	} {
		wantMention(t, advertised, "://"+address+",")
	}
}

func TestComposeCarriesASampleToTheConsumer(t *testing.T) {
	t.Parallel()
	services := loadCompose(t)
	service := services["wabridge"]
	img, env := imageOf(t, service), environmentOf(service)
	wantGraceToCoverShutdown(t, time.Duration(*service.StopGracePeriod), env)
	volume := service.Volumes[0]
	if volume.Type != types.VolumeTypeVolume || volume.Source == "" || volume.Target != path.Dir(env["WABRIDGE_SPOOL_DIR"]) {
		t.Errorf("the spool is not a subfolder of a named volume: %v", volume)
	}
	if img.owners[volume.Target] != img.user {
		t.Errorf("a new volume at %s would not belong to %s", volume.Target, img.user)
	}

	bridge := newContainer(t, img, env)
	bridge.serve(t)
	for _, port := range service.Ports {
		bridge.address(t, strconv.Itoa(int(port.Target)))
	}
	consumer := &container{image: imageOf(t, services["consumer"]), env: environmentOf(services["consumer"])}
	consumer.env["KAFKA_BROKERS"] = bridge.env["WABRIDGE_KAFKA_BROKERS"]
	consumer.start(t)
	bridge.exec(t, "send")
	consumer.awaitLog(t, "Has my order shipped yet?")
	consumer.stop(t)
	bridge.stop(t)
}

func TestComposeTakesCredentialsFromTheShell(t *testing.T) {
	t.Parallel()
	service := loadCompose(t, "WABRIDGE_META_APP_SECRET="+appSecret, "WABRIDGE_META_VERIFY_TOKEN="+verifyToken,
		"WABRIDGE_ENABLEX_USERNAME=user", "WABRIDGE_ENABLEX_PASSWORD=enablex-password-of-the-test",
		"WABRIDGE_YCLOUD_SECRET=ycloud-secret-of-the-test", "WABRIDGE_RELAY_TOKEN=relay-token-of-the-test",
		"WABRIDGE_TWILIO_AUTH_TOKEN=twilio-token-of-the-test", "WABRIDGE_PUBLIC_URL=https://hooks.example.com", "WABRIDGE_INFOBIP_URL_TOKEN=infobip-token-of-the-test")["wabridge"]
	bridge := newContainer(t, imageOf(t, service), environmentOf(service))
	bridge.serve(t)
	bridge.deliver(t, "http://"+bridge.address(t, "8080")+"/webhook")
	for _, provider := range []string{"enablex", "ycloud", "relay", "twilio", "infobip"} {
		bridge.exec(t, "send", "--provider", provider)
	}
	bridge.stop(t)
}

func TestComposePassesOnAllOfDotenv(t *testing.T) {
	t.Parallel()
	const plain = "WABRIDGE_TOPIC_PREFIX=shop\nWABRIDGE_YCLOUD_SIGNATURE_HEADER=Label-Signature\nWABRIDGE_YCLOUD_SECRET=of-the-file\n" +
		"WABRIDGE_RELAY_TOKEN=of-the-file\nWABRIDGE_META_APP_SECRET=of-the-file\n"
	for form, dotenv := range map[string]string{
		"plain":          plain,
		"from Windows":   "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"also for shell": strings.NewReplacer("WABRIDGE_", "export WABRIDGE_", "=", "='", "\n", "' # a note\n").Replace(plain),
	} {
		services := loadComposeWithDotenv(t, dotenv, "WABRIDGE_RELAY_TOKEN=of-the-shell")
		env := environmentOf(services["wabridge"])
		for name, want := range map[string]string{
			"TOPIC_PREFIX": "shop", "YCLOUD_SIGNATURE_HEADER": "Label-Signature",
			"YCLOUD_SECRET": "of-the-file", "META_APP_SECRET": "of-the-file", "RELAY_TOKEN": "of-the-shell",
		} {
			if got := env["WABRIDGE_"+name]; got != want {
				t.Errorf("%s: %s is %q, want %q", form, name, got, want)
			}
		}
		wantMention(t, environmentOf(services["consumer"])["KAFKA_TOPIC"], "shop.messages")
	}
}

func TestComposeOverrulesADotenvForAnotherPlace(t *testing.T) {
	t.Parallel()
	dotenv := "WABRIDGE_LISTEN=127.0.0.1:9000\nWABRIDGE_ADMIN_LISTEN=127.0.0.1:9001\nWABRIDGE_SPOOL_DIR=spool\n" +
		"WABRIDGE_SHUTDOWN_DELAY=1m\nWABRIDGE_TOPIC_REPLICAS=3\n"
	waysToKafka := regexp.MustCompile("(?m)^\\| `(KAFKA_(?:BROKERS|TLS|SASL|OAUTH)\\w*)(?:\\[(_FILE)\\])?`")
	for _, row := range waysToKafka.FindAllStringSubmatch(read(t, "docs/settings.md"), -1) {
		dotenv += fmt.Sprintf("WABRIDGE_%s=elsewhere\nWABRIDGE_%[1]s%s=elsewhere\n", row[1], row[2])
	}
	wantMention(t, dotenv, "WABRIDGE_KAFKA_SASL_PASSWORD_FILE=")

	want := environmentOf(loadCompose(t)["wabridge"])
	for name, got := range environmentOf(loadComposeWithDotenv(t, dotenv)["wabridge"]) {
		if got != want[name] {
			t.Errorf(".env changes %s from %q to %q", name, want[name], got)
		}
	}
}

func TestComposeGivesTheBridgeAWritableTmp(t *testing.T) {
	t.Parallel()
	if tmpfs := loadCompose(t)["wabridge"].Tmpfs; !slices.Contains(tmpfs, "/tmp:mode=1777") {
		t.Errorf("the root is read-only, and the tmpfs mounts are %q", tmpfs)
	}
}
