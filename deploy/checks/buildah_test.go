//go:build linux

package checks

import (
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
)

var withBuildah = flag.Bool("buildah", false, "build the Dockerfile with buildah and run the images' files; needs root")

// builder is buildah with a storage of its own, and no registry.
type builder struct {
	dir string
	// volumes lend the stand-in base image this machine's Go, which the storage would copy for every step.
	volumes []string
}

func newBuilder(t *testing.T) *builder {
	t.Helper()
	if os.Geteuid() != 0 {
		t.Fatal("-buildah needs root, to mount and to change root and user")
	}
	for tool, debianPackage := range map[string]string{"buildah": "buildah", "chroot": "coreutils", "ldd": "libc-bin"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Fatalf("-buildah needs %s on the PATH: run 'apt-get install %s'", tool, debianPackage)
		}
	}
	// No flag moves this cache of digests.
	for _, path := range []string{"/var/lib/containers", "/var/lib/containers/cache", "/var/lib/containers/cache/blob-info-cache-v1.boltdb"} {
		if _, err := os.Stat(path); err != nil {
			t.Cleanup(func() { _ = os.Remove(path) }) // a folder stays if another program has put something in it
		}
	}
	b := &builder{dir: t.TempDir()}
	b.makeBase(t)
	return b
}

func (b *builder) run(t *testing.T, args ...string) string {
	t.Helper()
	storage := []string{"--storage-driver=vfs", "--root=" + b.dir + "/storage", "--runroot=" + b.dir + "/run"}
	cmd := exec.CommandContext(t.Context(), "buildah", append(storage, args...)...)
	cmd.Env = append(cmd.Environ(), "TMPDIR="+b.dir, "BUILDAH_ISOLATION=chroot")
	// Its mounts end with this namespace, even if it is killed. So removing the folder cannot reach what was lent.
	cmd.SysProcAttr = &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNS, Pdeathsig: syscall.SIGKILL}
	return strings.TrimSpace(mustRun(t, cmd))
}

// makeBase stands in for the golang image, with no more of it than the Dockerfile uses.
func (b *builder) makeBase(t *testing.T) {
	t.Helper()
	goCommand := func(args ...string) string {
		return strings.TrimSpace(mustRun(t, exec.CommandContext(t.Context(), "go", append([]string{"-C", checkout}, args...)...)))
	}
	name := stages(t)[0].BaseName
	if tag, version := strings.TrimPrefix(name, "golang:"), goCommand("list", "-m", "-f", "{{.GoVersion}}"); !strings.HasPrefix(version+".", tag+".") {
		t.Fatalf("the Dockerfile builds with %s, and go.mod asks for %s", name, version)
	}
	goCommand("mod", "download")
	b.volumes = []string{
		"--volume=" + goCommand("env", "GOROOT") + ":/usr/local/go:ro",
		"--volume=" + goCommand("env", "GOMODCACHE") + ":/go/pkg/mod:ro",
		"--volume=" + goCommand("env", "GOCACHE") + ":/go/cache",
	}

	working := b.run(t, "from", "scratch")
	root := b.run(t, "mount", working)
	files := []string{"/bin/sh", "/bin/mkdir"}
	libraries := mustRun(t, exec.CommandContext(t.Context(), "ldd", files...))
	for _, match := range regexp.MustCompile(`(/\S+) \(0x`).FindAllStringSubmatch(libraries, -1) {
		files = append(files, match[1])
	}
	for _, file := range append(files, "/etc/ssl/certs/ca-certificates.crt") {
		info, err := os.Stat(file)
		check(t, err)
		content, err := os.ReadFile(file)
		check(t, err)
		write(t, root+file, string(content))
		check(t, os.Chmod(root+file, info.Mode()))
	}
	check(t, os.Mkdir(root+"/tmp", 0o755))
	b.run(t, "config", "--env=PATH=/usr/local/go/bin:/bin", "--env=GOPATH=/go", "--env=GOCACHE=/go/cache",
		"--env=GOPROXY=off", "--env=GOTOOLCHAIN=local", working)
	b.run(t, "commit", "--quiet", "--rm", working, "docker.io/library/"+name)
}

// builtImage has files that run in a chroot of the image, as its user.
type builtImage struct {
	image
	root                 string
	healthcheck, exposed []string
}

// build builds a target of the Dockerfile, or for "" the default one.
func (b *builder) build(t *testing.T, target string) builtImage {
	t.Helper()
	idFile := filepath.Join(t.TempDir(), "id")
	// Only Docker's format has a health check.
	b.run(t, slices.Concat([]string{
		"build", "--format=docker", "--pull-never", "--file=" + checkout + "/deploy/Dockerfile",
		"--target=" + target, "--build-arg=VERSION=" + imageVersion, "--iidfile=" + idFile,
	}, b.volumes, []string{checkout})...)
	id, err := os.ReadFile(idFile)
	check(t, err)
	name := strings.TrimPrefix(string(id), "sha256:")

	var inspected struct {
		Docker struct {
			Config struct {
				User            string
				Entrypoint, Cmd []string
				Healthcheck     struct{ Test []string }
				ExposedPorts    map[string]struct{}
			}
		}
	}
	check(t, json.Unmarshal([]byte(b.run(t, "inspect", "--type=image", name)), &inspected))
	config := inspected.Docker.Config
	if config.User != "65532:65532" {
		t.Fatalf("the image runs as %q, and the manifests count on 65532:65532", config.User)
	}
	img := builtImage{
		image:       image{user: config.User, entrypoint: config.Entrypoint, cmd: config.Cmd},
		healthcheck: config.Healthcheck.Test,
		root:        b.run(t, "mount", b.run(t, "from", "--pull-never", name)), // with vfs this is a plain folder
	}
	for port := range config.ExposedPorts {
		img.exposed = append(img.exposed, strings.TrimSuffix(port, "/tcp"))
	}
	img.files = map[string]string{img.entrypoint[0]: img.launcher(t, img.entrypoint[0])}
	return img
}

func (img builtImage) launcher(t *testing.T, program string) string {
	t.Helper()
	chroot, err := exec.LookPath("chroot")
	check(t, err)
	script := filepath.Join(t.TempDir(), filepath.Base(program))
	write(t, script, fmt.Sprintf("#!/bin/sh\nexec '%s' --userspec=%s '%s' '%s' \"$@\"\n", chroot, img.user, img.root, program))
	check(t, os.Chmod(script, 0o500))
	return script
}

func (img builtImage) stat(t *testing.T, path string) (mode fs.FileMode, owner string) {
	t.Helper()
	info, err := os.Stat(img.root + path)
	check(t, err)
	ids := info.Sys().(*syscall.Stat_t)
	return info.Mode(), fmt.Sprintf("%d:%d", ids.Uid, ids.Gid)
}

func TestBuildahImagesCarryAWebhookThroughTheSpoolToTheConsumer(t *testing.T) {
	if !*withBuildah {
		t.Skip("run make test-image")
	}
	b := newBuilder(t)
	img, consumerImage := b.build(t, ""), b.build(t, "example-consumer")
	if mode, _ := img.stat(t, "/tmp"); mode != fs.ModeDir|fs.ModeSticky|0o777 {
		t.Errorf("the mode of /tmp is %s", mode)
	}
	if mode, _ := img.stat(t, "/etc/ssl/certs/ca-certificates.crt"); mode&0o004 == 0 {
		t.Errorf("the mode of the CA certificates is %s", mode)
	}

	const spool = "/var/lib/wabridge/spool"
	bridge := newContainer(t, img.image, map[string]string{
		"WABRIDGE_KAFKA_BROKERS": "kafka:9092", "WABRIDGE_META_APP_SECRET": appSecret, "WABRIDGE_META_VERIFY_TOKEN": verifyToken,
		"WABRIDGE_SPOOL_DIR": spool, "WABRIDGE_SHUTDOWN_DELAY": "0s",
	})
	bridge.env["WABRIDGE_SPOOL_DIR"] = spool // the chroot moves it
	wantMention(t, bridge.exec(t, "version"), imageVersion)
	for _, port := range img.exposed {
		bridge.address(t, port)
	}
	if len(img.healthcheck) == 0 || img.healthcheck[0] != "CMD" {
		t.Fatalf("the health check %q is missing, or needs a shell", img.healthcheck)
	}
	healthCheck := func() error {
		_, err := output(bridge.command(t, img.healthcheck[1:]))
		return err
	}
	if healthCheck() == nil {
		t.Error("the health check passes with no bridge running")
	}

	brokers := bridge.env["WABRIDGE_KAFKA_BROKERS"]
	bridge.env["WABRIDGE_KAFKA_BROKERS"] = freeAddress(t)
	bridge.start(t)
	bridge.await(t, healthCheck)
	bridge.exec(t, "send")
	bridge.kill(t)
	wantMention(t, bridge.exec(t, "spool", "status", "--json"), `"deliveries":1,`)
	if _, owner := img.stat(t, spool); owner != img.user {
		t.Errorf("the spool was written by %s", owner)
	}

	bridge.env["WABRIDGE_KAFKA_BROKERS"] = brokers
	bridge.exec(t, "spool", "drain", "--timeout=1m")
	consumer := &container{image: consumerImage.image, env: map[string]string{"KAFKA_BROKERS": brokers}}
	consumer.start(t)
	consumer.awaitLog(t, "Has my order shipped yet?")
	consumer.stop(t)

	bridge.serve(t)
	check(t, healthCheck())
	bridge.deliver(t, "http://"+bridge.address(t, "8080")+"/webhook")
	bridge.awaitMessage(t)
	bridge.stop(t)
}
