package checks

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/moby/buildkit/frontend/dockerfile/instructions"
	"github.com/moby/buildkit/frontend/dockerfile/parser"
	"github.com/moby/patternmatcher"
	"github.com/moby/patternmatcher/ignorefile"
)

const imageVersion = "0.0.0-check"

// image is what a stage of the Dockerfile declares.
type image struct {
	user            string
	entrypoint, cmd []string
	// files maps a path in the image to the same file here, and owners to its --chown.
	files, owners map[string]string
}

func stages(t *testing.T) []instructions.Stage {
	t.Helper()
	parsed, err := parser.Parse(strings.NewReader(read(t, "deploy/Dockerfile")))
	check(t, err)
	all, _, err := instructions.Parse(parsed.AST, nil)
	check(t, err)
	return all
}

// loadImage reads a target of the Dockerfile, or for "" the default one.
func loadImage(t *testing.T, target string) image {
	t.Helper()
	all := stages(t)
	at, found := instructions.HasStage(all, target)
	if target == "" {
		at = len(all) - 1
	} else if !found {
		t.Fatalf("the Dockerfile has no target %q", target)
	}
	img := image{files: map[string]string{}, owners: map[string]string{}}
	for _, command := range all[at].Commands {
		switch c := command.(type) {
		case *instructions.UserCommand:
			img.user = c.User
		case *instructions.EntrypointCommand:
			img.entrypoint = c.CmdLine
		case *instructions.CmdCommand:
			img.cmd = c.CmdLine
		case *instructions.HealthCheckCommand, *instructions.ExposeCommand: // checked on the built image
		case *instructions.CopyCommand:
			img.copy(t, c)
		default:
			t.Fatalf("these checks do not know what %s does to an image", c.Name())
		}
	}
	return img
}

func (img image) copy(t *testing.T, c *instructions.CopyCommand) {
	t.Helper()
	for _, source := range c.SourcePaths {
		built, isOurs := strings.CutPrefix(source, "/src/")
		if !isOurs {
			continue // a file of the base image
		}
		dest := c.DestPath
		if strings.HasSuffix(dest, "/") {
			dest += path.Base(source)
		}
		img.files[dest], img.owners[dest] = filepath.Join(buildStage(t), built), c.Chown
		_, err := os.Stat(img.files[dest])
		check(t, err)
	}
}

var build struct {
	sync.Mutex
	dir string
}

// buildStage runs the first stage's RUN lines, once, on what .dockerignore lets through. It returns their folder.
func buildStage(t *testing.T) string {
	t.Helper()
	build.Lock()
	defer build.Unlock()
	if build.dir != "" {
		return build.dir
	}
	dir := filepath.Join(scratch, "src")
	check(t, os.RemoveAll(dir))
	copyContext(t, dir)
	for _, command := range stages(t)[0].Commands {
		if run, ok := command.(*instructions.RunCommand); ok {
			cmd := exec.CommandContext(t.Context(), "sh", "-c", strings.Join(run.CmdLine, " "))
			cmd.Dir = dir
			cmd.Env = append(cmd.Environ(), "TARGETOS="+runtime.GOOS, "TARGETARCH="+runtime.GOARCH, "VERSION="+imageVersion)
			mustRun(t, cmd)
		}
	}
	build.dir = dir
	return dir
}

func copyContext(t *testing.T, dir string) {
	t.Helper()
	patterns, err := ignorefile.ReadAll(strings.NewReader(read(t, ".dockerignore")))
	check(t, err)
	ignored, err := patternmatcher.New(patterns)
	check(t, err)
	check(t, fs.WalkDir(os.DirFS(checkout), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		isIgnored, err := ignored.MatchesOrParentMatches(name)
		if err == nil && !isIgnored {
			write(t, filepath.Join(dir, name), read(t, name))
		}
		return err
	}))
}
