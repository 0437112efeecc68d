package settings

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
)

var hostName = regexp.MustCompile(`^[\w.-]*[A-Za-z][\w.-]*$`)

func isHost(host string) bool {
	_, err := netip.ParseAddr(host)
	return err == nil || hostName.MatchString(host)
}

func splitAddress(address string) (host string, port uint64, ok bool) {
	host, digits, err := net.SplitHostPort(address)
	if err != nil {
		return "", 0, false
	}
	port, err = strconv.ParseUint(digits, 10, 16)
	return host, port, err == nil && (host == "" || isHost(host))
}

func checkListenAddress(address string) error {
	if _, _, ok := splitAddress(address); !ok {
		return fmt.Errorf("%q is not an address to listen on; write one such as :8080, 127.0.0.1:8080 or [::1]:8080", address)
	}
	return nil
}

// listenersCollide is false for port 0, which gives each a free port.
func listenersCollide(a, b string) bool {
	hostA, portA, _ := splitAddress(a)
	hostB, portB, _ := splitAddress(b)
	isAny := func(host string) bool { return host == "" || net.ParseIP(host).IsUnspecified() }
	return portA != 0 && portA == portB && (hostA == hostB || isAny(hostA) || isAny(hostB))
}

// checkBroker admits a bare host, which is dialled on 9092.
func checkBroker(address string) error {
	if host, port, ok := splitAddress(address); ok && host != "" && port != 0 || isHost(address) {
		return nil
	}
	switch {
	case strings.ContainsAny(address, "@="):
		return errors.New("an item seems to hold a login; write host:port, and put the login in WABRIDGE_KAFKA_SASL_*")
	case strings.Contains(address, "://"):
		return fmt.Errorf("%q has a scheme; write host:port, and choose TLS and SASL with WABRIDGE_KAFKA_TLS and WABRIDGE_KAFKA_SASL_*", address)
	}
	return fmt.Errorf("%q is not a broker's address; write host:port, with commas between brokers", address)
}
