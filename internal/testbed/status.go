package testbed

import (
	"context"
	"time"

	"cpsd/internal/daemon/control"
)

// Client returns the client of the node's control socket.
func (n *Node) Client() control.Client { return control.Client{Socket: n.Socket} }

// Status returns the daemon's status, or the zero one while it does not answer.
func (n *Node) Status() control.Status {
	ctx, cancel := context.WithTimeout(context.Background(), n.bed.Stretched(5*time.Second))
	defer cancel()
	status, _ := n.Client().Status(ctx)
	return status
}

// Ctl runs cpsctl against the node's daemon, and returns its output. Failure is fatal.
func (n *Node) Ctl(args ...string) string {
	n.bed.t.Helper()
	return n.Run("cpsctl", append(args, "--socket", n.Socket)...)
}

// AwaitSending waits until all the nodes say that they send.
func (b *Bed) AwaitSending(nodes ...*Node) {
	b.t.Helper()
	for _, n := range nodes {
		b.Await(30*time.Second, n.Name+" to send", func() bool { return n.Status().State == control.Sending })
	}
}
