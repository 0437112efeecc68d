package apachekafka

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMissingToolsAreNamed(t *testing.T) {
	tools := t.TempDir()
	t.Setenv("PATH", tools)
	if _, err := Start(t.Context(), Config{}); err == nil || !strings.Contains(err.Error(), "install Java") {
		t.Errorf("without java: %v", err)
	}
	err := fetch(t.Context(), "pom.xml", filepath.Join(tools, "jars"))
	if err == nil || !strings.Contains(err.Error(), "install Maven") {
		t.Errorf("without mvn: %v", err)
	}
}

func TestVersionIsThatOfTheJars(t *testing.T) {
	dir := t.TempDir()
	if _, err := distribution(dir).version(); err == nil {
		t.Error("an empty folder has a version")
	}
	if err := os.WriteFile(filepath.Join(dir, "kafka-clients-4.1.2.jar"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := distribution(dir).version(); got != "4.1.2" {
		t.Errorf("version = %q, %v", got, err)
	}
}

func TestPropertyEscapesWhatJavaWouldMisread(t *testing.T) {
	if got, want := property("a", "Zoë\\\n"), `a=Zo\u00eb\u005c\u000a`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
