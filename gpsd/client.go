package gpsd

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	watch = `?WATCH={"enable":true,"json":true};` + "\n"
	// probe draws an answer and changes nothing. A second watch would make gpsd open
	// a lost receiver at once, and gpsd forgets one that it fails to open.
	probe = "?DEVICES;\n"
)

// Config says which gpsd and which receiver to use.
type Config struct {
	// Address is HOST:PORT.
	Address string
	// Device pins a receiver, by gpsd's name for it. If it is empty, the client
	// keeps to the first that has a fix, for as long as it has one.
	Device string
}

// A Client watches one gpsd.
type Client struct {
	cfg  Config
	made time.Time

	mu   sync.Mutex
	seen observations
}

// NewClient returns a client that is not yet connected.
func NewClient(cfg Config) *Client { return &Client{cfg: cfg, made: time.Now()} }

// Run calls yield with each measurement, in order, until ctx ends. It connects,
// and connects again, as often as it has to.
func (c *Client) Run(ctx context.Context, yield func(Fix)) {
	m := merger{pinned: c.cfg.Device, yield: func(f Fix) {
		c.update(func(o *observations) { o.fixAt, o.device = f.Arrival, f.Device })
		yield(f)
	}}
	for {
		err := c.watchConnection(ctx, &m)
		m.flush()
		if ctx.Err() != nil {
			return
		}
		c.update(func(o *observations) { *o = observations{failure: err} })
		select {
		case <-ctx.Done():
			return
		case <-time.After(redialPause):
		}
	}
}

// State says whether there is a fix, and if not, why. It may be called from any goroutine.
func (c *Client) State() State {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.seen.state(c.cfg, time.Now())
	// A healthy receiver may not have reported yet.
	if time.Since(c.made) < probeAfter && c.seen.failure == nil && (s.Condition == Unreachable || s.Condition == Quiet) {
		return State{Condition: Starting, Detail: "waiting for the first report of gpsd at " + c.cfg.Address}
	}
	return s
}

func (c *Client) update(change func(*observations)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change(&c.seen)
}

func dial(ctx context.Context, address string) (net.Conn, error) {
	// Without a user timeout, TCP backs off for minutes from a host that has gone.
	dialer := net.Dialer{Timeout: networkTimeout, Control: func(_, _ string, raw syscall.RawConn) error {
		var refused error
		err := raw.Control(func(fd uintptr) {
			refused = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(networkTimeout.Milliseconds()))
		})
		return errors.Join(err, refused)
	}}
	return dialer.DialContext(ctx, "tcp", address)
}

// watchConnection connects and reads reports, and returns why the connection ended.
func (c *Client) watchConnection(ctx context.Context, m *merger) error {
	conn, err := dial(ctx, c.cfg.Address)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	c.update(func(o *observations) { *o = observations{connected: true} })

	reports := make(chan report)
	var ended error
	go func() {
		ended = readReports(conn, func(r report) { reports <- r })
		close(reports)
	}()
	quiet := time.NewTimer(probeAfter)
	defer quiet.Stop()
	send := func(command string) {
		// Errors are left to the reader, which meets them after the reports it has yet to read.
		_ = conn.SetWriteDeadline(time.Now().Add(networkTimeout))
		_, _ = io.WriteString(conn, command)
		quiet.Reset(probeAfter)
	}
	for send(watch); ; {
		var overdue <-chan time.Time
		if m.waiting {
			overdue = time.After(m.patience() - time.Since(m.last.Arrival))
		}
		select {
		case r, open := <-reports:
			if !open {
				return ended
			}
			if c.take(m, &r, time.Now()) {
				quiet.Reset(probeAfter)
			}
		case <-overdue:
			m.flush()
		case <-quiet.C:
			send(probe)
		}
	}
}

// take passes a report on, and says whether it came from the receiver that we follow.
func (c *Client) take(m *merger, r *report, now time.Time) bool {
	followed := r.Class == "TPV" && m.follows(r.Device, now)
	c.update(func(o *observations) { o.take(r, followed, now) })
	if followed {
		m.take(r.measurement(now))
	}
	return followed
}
