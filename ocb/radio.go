package ocb

import (
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mdlayher/packet"
	"golang.org/x/sys/unix"
)

// A Radio is one card. It outlasts the card's faults, its removal included.
// One goroutine may Encode or Send and one Receive, while any others call the rest.
type Radio struct {
	cfg   Config
	out   *sender
	in    *receiver
	state atomic.Pointer[State]

	mu     sync.Mutex // guards what follows, which Send and Receive never touch
	closed bool
	// address is zero for the card's own.
	address [6]byte
	host    *host
	lease   *lease
	// problem is what keeps the radio off the air, until retry at least.
	problem *Problem
	retry   time.Time
	// fullCheckAt is when the costly checks were last made.
	fullCheckAt time.Time
	stall       stallWatch
}

// Open returns a radio that is not yet on the air: Tend puts it there.
// Its error is a *Problem.
func Open(cfg Config) (*Radio, error) {
	if p := cfg.check(); p != nil {
		return nil, p
	}
	if !mayAdminister() {
		return nil, &Problem{NoPrivilege, "setting up a radio needs CAP_NET_ADMIN", curePrivilege}
	}
	out, err := newSender(cfg)
	if err != nil {
		return nil, failure("open a raw socket", err)
	}
	in, err := newReceiver(cfg.Width)
	if err != nil {
		return nil, failure("open a raw socket", errors.Join(err, out.close()))
	}
	r := &Radio{cfg: cfg, out: out, in: in}
	r.state.Store(&State{})
	return r, nil
}

func mayAdminister() bool {
	var sets [2]unix.CapUserData
	err := unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0])
	return err != nil || sets[0].Effective&(1<<unix.CAP_NET_ADMIN) != 0
}

// rawSocket opens a socket that is bound to no interface and receives nothing. It
// stays open for the life of the Radio, while interfaces come and go.
func rawSocket(setUp func(fd int) error) (*packet.Conn, error) {
	conn, err := packet.Listen(&net.Interface{}, packet.Raw, 0, nil)
	if err != nil {
		return nil, err
	}
	if err := control(conn, setUp); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

func control(conn *packet.Conn, do func(fd int) error) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var inner error
	err = raw.Control(func(fd uintptr) { inner = do(int(fd)) })
	return errors.Join(err, inner)
}

// State is what is known of a radio.
type State struct {
	// OnAir says that Send takes frames.
	OnAir bool
	// Address is the card's. It is zero until the card has been seen.
	Address [6]byte
	Driver  string
	// Path is the one in use.
	Path Path
	// Leak says how the host could still send past us on this kernel, if it could.
	Leak string
	// Sent counts the frames that the kernel took, and Confirmed those that the
	// card said it had sent. ath9k says so only of injected frames.
	Sent, Confirmed uint64
	// Overruns counts the frames lost because Receive fell behind.
	Overruns uint64
	// Of the frames Sent, Lost ones were thrown away with a stalled card's queue,
	// and Unconfirmed ones were not known to have left at the last Tend.
	Lost, Unconfirmed uint64
	// Wrapped says why unicast goes out as a multicast that only a Radio receives, if it does.
	Wrapped string
	// ShortBackoff says that the frames of EncodeVoice go in the voice class, whenever OnAir.
	ShortBackoff bool
}

// State returns the radio's state, without waiting.
func (r *Radio) State() State {
	s := *r.state.Load()
	s.OnAir = r.out.onAir.Load()
	s.Sent, s.Confirmed, s.Overruns = r.out.sent.Load(), r.in.echoes.Load(), r.in.overruns.Load()
	s.Lost, s.Unconfirmed = r.out.lost.Load(), r.out.unconfirmed.Load()
	return s
}

// SetAddress has the next Tend give the card an address in place of its own,
// so that a second radio can send under that of the first. Close undoes it.
func (r *Radio) SetAddress(address [6]byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.address = address
	if address != r.state.Load().Address && r.out.onAir.Load() {
		r.out.stop()
	}
}

// Close puts the host back as it was before the first Radio took the card,
// even if that one crashed, and ends Receive.
func (r *Radio) Close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return nil
	}
	r.closed = true
	r.out.stop()
	var err error
	if r.lease != nil {
		if err = r.lease.release(); err != nil {
			err = fmt.Errorf("putting %s back as it was: %w", r.cfg.Interface, err)
		}
	}
	if r.host != nil {
		err = errors.Join(err, r.host.close())
	}
	return errors.Join(err, r.out.close(), r.in.close())
}
