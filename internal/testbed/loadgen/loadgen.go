// Package loadgen owns the application of the demo and the tests: it
// broadcasts numbered UDP datagrams at random times, and logs those it receives.
// It knows nothing of cpsd.
package loadgen

import (
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"time"

	"cpsd/unit"
)

const (
	port = 4747
	// headers is what IPv4 and UDP take of a frame's payload, in bytes.
	headers = 28
)

// A Load is what a sender offers.
type Load struct {
	// Period is the mean time between frames. Each gap is drawn afresh from half
	// to one and a half of it. With none, nothing is sent.
	Period time.Duration
	// Bytes is each frame's payload, IP header included: at least 32.
	Bytes int
}

// A Log is all that a generator has done.
type Log struct {
	// Sent holds when each frame was made, whatever became of it.
	Sent     []unit.Instant
	Received []Reception
}

// A Reception is one frame received.
type Reception struct {
	From netip.Addr
	// Number is its index in the sender's Log.Sent.
	Number int
	At     unit.Instant
}

// A Generator sends and receives until it is closed.
type Generator struct {
	conn    *net.UDPConn
	stop    chan struct{}
	running sync.WaitGroup

	mu  sync.Mutex
	log Log
}

// Start starts a generator with an IPv4 address of this host's, which broadcasts
// to that address's network.
func Start(self netip.Prefix, load Load) (*Generator, error) {
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{Port: port})
	if err != nil {
		return nil, err
	}
	t := &Generator{conn: conn, stop: make(chan struct{})}
	t.running.Go(func() { t.receive(self.Addr()) })
	if load.Period > 0 {
		all := self.Addr().As4()
		binary.BigEndian.PutUint32(all[:], binary.BigEndian.Uint32(all[:])|(1<<(32-self.Bits())-1))
		t.running.Go(func() { t.send(netip.AddrPortFrom(netip.AddrFrom4(all), port), load) })
	}
	return t, nil
}

// Log returns what has happened so far.
func (t *Generator) Log() Log {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.log // both lists only grow
}

// Close stops the generator. It may be called again.
func (t *Generator) Close() {
	if t.conn.Close() == nil {
		close(t.stop)
	}
	t.running.Wait()
}

func (t *Generator) send(to netip.AddrPort, load Load) {
	datagram := make([]byte, load.Bytes-headers)
	next := time.Now().Add(rand.N(load.Period))
	for timer := time.NewTimer(time.Until(next)); ; timer.Reset(time.Until(next)) {
		select {
		case <-t.stop:
			return
		case <-timer.C:
		}
		t.mu.Lock()
		binary.BigEndian.PutUint32(datagram, uint32(len(t.log.Sent)))
		t.log.Sent = append(t.log.Sent, unit.InstantOf(time.Now()))
		t.mu.Unlock()
		_, _ = t.conn.WriteToUDPAddrPort(datagram, to) // a frame that is refused counts as lost
		next = next.Add(load.Period/2 + rand.N(load.Period))
	}
}

func (t *Generator) receive(self netip.Addr) {
	var number [4]byte
	for {
		n, from, err := t.conn.ReadFromUDPAddrPort(number[:])
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if n < len(number) || from.Addr() == self {
			continue
		}
		t.mu.Lock()
		t.log.Received = append(t.log.Received, Reception{from.Addr(), int(binary.BigEndian.Uint32(number[:])), unit.InstantOf(time.Now())})
		t.mu.Unlock()
	}
}
