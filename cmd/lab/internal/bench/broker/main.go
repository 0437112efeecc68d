// Broker is the embedded broker in a process of its own, in memory, so that its cost is not counted as a server's.
package main

import (
	"flag"
	"log"
	"net"
	"net/netip"

	"github.com/twmb/franz-go/pkg/kfake"
)

// advertised is a listener that claims another address: kfake tells its clients to use whatever Addr says.
type advertised struct {
	net.Listener
	as netip.AddrPort
}

func (a advertised) Addr() net.Addr { return net.TCPAddrFromAddrPort(a.as) }

func main() {
	var listen, advertise netip.AddrPort
	flag.TextVar(&listen, "listen", listen, "address to listen on")
	flag.TextVar(&advertise, "advertise", advertise, "address that clients are told to use")
	flag.Parse()
	_, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.ListenFn(func(network, _ string) (net.Listener, error) {
		listener, err := net.Listen(network, listen.String())
		return advertised{listener, advertise}, err
	}))
	if err != nil {
		log.Fatal(err)
	}
	select {}
}
