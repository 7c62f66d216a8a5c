package testbed

import (
	"net"

	"github.com/mdlayher/packet"

	"cpsd/internal/testbed/loadgen"
)

// StartLoad starts the node's one UDP sender and receiver on its TAP device. The
// load's period is a protocol time.
func (n *Node) StartLoad(load loadgen.Load) (generator *loadgen.Generator) {
	n.bed.t.Helper()
	load.Period = n.bed.Stretched(load.Period)
	n.Do(func() (err error) {
		generator, err = loadgen.Start(n.IP, load)
		return err
	})
	n.bed.t.Cleanup(generator.Close)
	return generator
}

// Raw opens a socket for whole frames of one EtherType on one of the node's interfaces.
func (n *Node) Raw(name string, etherType int) (conn *packet.Conn) {
	n.bed.t.Helper()
	n.Do(func() error {
		link, err := net.InterfaceByName(name)
		if err == nil {
			conn, err = packet.Listen(link, packet.Raw, etherType, nil)
		}
		return err
	})
	n.bed.t.Cleanup(func() { _ = conn.Close() }) // the test may have closed it
	return conn
}
