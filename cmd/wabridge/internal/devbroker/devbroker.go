// Package devbroker runs a stand-in for Kafka inside the process. It speaks the real protocol and keeps its data, but is not for production.
package devbroker

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/twmb/franz-go/pkg/kfake"
)

// The data folder holds a file with its format's version, and the broker's files in a folder beside it.
const (
	formatFile = "format"
	format     = "1"
	brokerDir  = "kafka"
)

// Broker is a running stand-in.
type Broker struct {
	// Address is where it listens.
	Address string

	cluster *kfake.Cluster
	lock    *os.File
}

// Start opens the data in dir, which is made if it is missing.
func Start(dir, address string) (*Broker, error) {
	lock, err := claim(dir)
	if err != nil {
		return nil, fmt.Errorf("the data folder %s: %w", dir, err)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		lock.Close()
		return nil, fmt.Errorf("%w; stop what is there, or pass --kafka-listen", err)
	}
	cluster, err := kfake.NewCluster(
		kfake.NumBrokers(1),
		kfake.DataDir(filepath.Join(dir, brokerDir)),
		kfake.SyncWrites(),
		kfake.ListenFn(func(string, string) (net.Listener, error) { return listener, nil }),
	)
	if err != nil {
		listener.Close()
		lock.Close()
		return nil, fmt.Errorf("the data in %s cannot be opened: %w", dir, err)
	}
	return &Broker{Address: listener.Addr().String(), cluster: cluster, lock: lock}, nil
}

// Close saves the broker's state.
func (b *Broker) Close() {
	b.cluster.Close()
	b.lock.Close()
}

// claim locks the folder for as long as the file is open.
func claim(dir string) (*os.File, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	err = syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
	if errors.Is(err, syscall.EWOULDBLOCK) {
		err = errors.New("another `wabridge dev` is using it; stop that, or pass --data-dir")
	} else if err == nil {
		err = checkFormat(filepath.Join(dir, formatFile))
	}
	if err != nil {
		lock.Close()
		return nil, err
	}
	return lock, nil
}

func checkFormat(path string) error {
	content, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	switch found := strings.TrimSpace(string(content)); found {
	case format:
		return nil
	case "":
		return os.WriteFile(path, []byte(format+"\n"), 0o600)
	default:
		return fmt.Errorf("its format is %.20q, and this release reads %s; use a later release, or pass --data-dir", found, format)
	}
}
