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
	// probe has no effect on gpsd. A second watch would have it open a lost
	// receiver at once, and gpsd forgets one that it fails to open.
	probe = "?DEVICES;\n"
	// redial is the pause between attempts to connect.
	redial = 500 * time.Millisecond
	// patience is how long the network may take to connect, or to acknowledge.
	patience = 2 * time.Second
	// nudge is how long the receiver may say nothing before gpsd is probed, which
	// shows a connection that is dead, and a receiver that gpsd has given up.
	nudge = 2 * time.Second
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
		c.note(func(o *observations) { o.fixAt, o.device = f.Arrival, f.Device })
		yield(f)
	}}
	for {
		err := c.converse(ctx, &m)
		m.flush()
		if ctx.Err() != nil {
			return
		}
		c.note(func(o *observations) { *o = observations{failure: err} })
		select {
		case <-ctx.Done():
			return
		case <-time.After(redial):
		}
	}
}

// State says whether there is a fix, and if not, why. It may be called from any goroutine.
func (c *Client) State() State {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := c.seen.state(c.cfg, time.Now())
	// A healthy receiver may not have had its turn to report yet.
	if time.Since(c.made) < nudge && c.seen.failure == nil && (s.Condition == Unreachable || s.Condition == Quiet) {
		return State{Condition: Starting, Detail: "waiting for the first report of gpsd at " + c.cfg.Address}
	}
	return s
}

func (c *Client) note(change func(*observations)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change(&c.seen)
}

func dial(ctx context.Context, address string) (net.Conn, error) {
	// Without a user timeout, TCP backs off for minutes from a host that has gone.
	dialer := net.Dialer{Timeout: patience, Control: func(_, _ string, raw syscall.RawConn) error {
		var refused error
		err := raw.Control(func(fd uintptr) {
			refused = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(patience.Milliseconds()))
		})
		return errors.Join(err, refused)
	}}
	return dialer.DialContext(ctx, "tcp", address)
}

// converse lasts for one connection, and returns why that ended.
func (c *Client) converse(ctx context.Context, m *merger) error {
	conn, err := dial(ctx, c.cfg.Address)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	c.note(func(o *observations) { *o = observations{connected: true} })

	reports := make(chan report)
	var ended error
	go func() {
		ended = readReports(conn, func(r report) { reports <- r })
		close(reports)
	}()
	quiet := time.NewTimer(nudge)
	defer quiet.Stop()
	ask := func(command string) {
		// A broken connection shows in the reader, after what it has yet to read.
		_ = conn.SetWriteDeadline(time.Now().Add(patience))
		_, _ = io.WriteString(conn, command)
		quiet.Reset(nudge)
	}
	for ask(watch); ; {
		var overdue <-chan time.Time
		if m.waiting {
			overdue = time.After(hold - time.Since(m.last.Arrival))
		}
		select {
		case r, open := <-reports:
			if !open {
				return ended
			}
			if c.take(m, &r, time.Now()) {
				quiet.Reset(nudge)
			}
		case <-overdue:
			m.flush()
		case <-quiet.C:
			ask(probe)
		}
	}
}

// take says whether the report came from the receiver that we follow.
func (c *Client) take(m *merger, r *report, now time.Time) bool {
	followed := r.Class == "TPV" && m.follows(r.Device, now)
	c.note(func(o *observations) { o.take(r, followed, now) })
	if followed {
		m.take(r.measurement(now))
	}
	return followed
}
