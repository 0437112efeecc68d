package apachekafka

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// distribution is a folder of Kafka's jars.
type distribution string

// install fetches the jars that deploy/kafka/pom.xml names, unless the checkout's cache has them.
func install(ctx context.Context, checkout string) (distribution, error) {
	if _, err := exec.LookPath("java"); err != nil {
		return "", errors.New("java is not on the PATH: install Java 17 or later to run Apache Kafka")
	}
	pom := filepath.Join(checkout, "deploy", "kafka", "pom.xml")
	wanted, err := os.ReadFile(pom)
	if err != nil {
		return "", err
	}
	sum := sha256.Sum256(wanted)
	dir := filepath.Join(checkout, ".cache", fmt.Sprintf("kafka-%x", sum[:4]))
	if exists(dir) {
		return distribution(dir), nil
	}
	return distribution(dir), fetch(ctx, pom, dir)
}

// fetch fills a folder beside dir and renames it, so that dir is whole or absent.
func fetch(ctx context.Context, pom, dir string) error {
	if _, err := exec.LookPath("mvn"); err != nil {
		return errors.New("mvn is not on the PATH: install Maven, which fetches Apache Kafka's jars once")
	}
	partial := fmt.Sprintf("%s.%d", dir, os.Getpid())
	defer os.RemoveAll(partial)
	maven := exec.CommandContext(ctx, "mvn", "-q", "-B", "-f", pom, "dependency:copy-dependencies", "-DoutputDirectory="+partial)
	if out, err := maven.CombinedOutput(); err != nil {
		return fmt.Errorf("fetching Apache Kafka with Maven: %w\n%s", err, out)
	}
	if err := os.Rename(partial, dir); err != nil && !exists(dir) {
		return err
	}
	return nil
}

func (d distribution) version() (string, error) {
	jars, err := os.ReadDir(string(d))
	if err != nil {
		return "", err
	}
	for _, jar := range jars {
		if version, ok := strings.CutPrefix(jar.Name(), "kafka-clients-"); ok {
			return strings.TrimSuffix(version, ".jar"), nil
		}
	}
	return "", fmt.Errorf("%s holds no Kafka: delete it, and it will be fetched again", d)
}

// java runs a JVM that is set for a quick start and a small heap rather than top speed.
func (d distribution) java(classes string, args ...string) *exec.Cmd {
	return exec.Command("java", append([]string{
		"-Xms128m", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData",
		"-Djava.net.preferIPv4Stack=true",
		"-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
		"-Dorg.slf4j.simpleLogger.showDateTime=true",
		"-Dorg.slf4j.simpleLogger.dateTimeFormat=HH:mm:ss.SSS",
		"-cp", filepath.Join(string(d), "*") + string(os.PathListSeparator) + classes,
	}, args...)...)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
