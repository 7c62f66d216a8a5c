//go:build hwsim

//vm:options --icount

package faults_test

import (
	"net"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/testbed"
)

var processFaults = []fault{
	{name: "the processor is saturated", effect: carriesOn, strays: 1, cause: func(w *world) func() {
		var hogs []*testbed.Process
		for range 4 {
			hogs = append(hogs, w.victim.Spawn("sh", "-c", "while :; do :; done"))
		}
		return func() {
			for _, p := range hogs {
				p.Kill()
			}
		}
	}},
	{name: "an application floods cps0", says: "overloaded", cause: flood},
	{name: "control clients never read", effect: carriesOn, cause: deafClients},
	{name: "a second cpsd starts", effect: carriesOn, cause: secondDaemon},
	{name: "cpsd is stopped for 10 s", saysAfter: "stalled", strays: 1, after: lostNothing, cause: func(w *world) func() {
		w.victim.Daemon.Signal(syscall.SIGSTOP)
		return func() {
			w.Sleep(10 * time.Second)
			w.victim.Daemon.Signal(syscall.SIGCONT)
		}
	}},
	{name: "cpsd is killed", saysAfter: "unclean_exit", restarts: true, after: lostNothing, cause: func(w *world) func() {
		w.victim.Daemon.Kill()
		return func() {
			w.Sleep(time.Second) // as the unit would
			w.victim.StartDaemon()
		}
	}},
}

// repeat calls f again and again, with a pause between, until it is stopped.
func repeat(pause time.Duration, f func()) (stop func()) {
	quit, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		for {
			select {
			case <-quit:
				return
			default:
				f()
				time.Sleep(pause)
			}
		}
	}()
	return func() {
		close(quit)
		<-done
	}
}

func flood(w *world) func() {
	var conn *net.UDPConn
	w.victim.Do(func() (err error) {
		// The bed's own network, and a port on which nobody listens.
		conn, err = net.DialUDP("udp4", nil, &net.UDPAddr{IP: net.IPv4(192, 0, 2, 255), Port: 9})
		return err
	})
	datagram := make([]byte, 1472)
	began, others := time.Now(), heardSince(w.third, w.witness)
	// The flood takes all the processor time that is left. It must not take that of the
	// other cars and the medium, which share the one core only here.
	yield := sync.OnceFunc(func() {
		runtime.LockOSThread() // so that the thread ends with the goroutine
		if err := unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), 10); err != nil {
			w.t.Error(err)
		}
	})
	stop := repeat(0, func() {
		yield()
		_, _ = conn.Write(datagram) // the daemon's "overloaded" tells
	})
	return func() {
		stop()
		_ = conn.Close()
		if length := time.Since(began); others() < enough(length) {
			w.t.Errorf("only %d of a bystander's frames arrived in %v", others(), length)
		}
	}
}

// deafClients opens more connections than the daemon keeps. The last two ask for
// more than their sockets hold.
func deafClients(w *world) func() {
	conns := make([]net.Conn, 40)
	for i := range conns {
		var err error
		if conns[i], err = net.Dial("unix", w.victim.Socket); err == nil && i >= len(conns)-2 {
			_, err = conns[i].Write([]byte(strings.Repeat(`{"version":1,"query":"slots"}`+"\n", 1000)))
		}
		if err != nil {
			w.t.Fatal(err)
		}
	}
	return func() {
		if w.victim.Status().State != control.Sending {
			w.t.Error("another client got no answer")
		}
		for _, c := range conns {
			_ = c.Close()
		}
	}
}

// secondDaemon starts one with the same file, and one that shares only the radio.
func secondDaemon(w *world) func() {
	other := filepath.Join(w.victim.Dir, "other.toml")
	text := "interface = 'wlan0'\nfrequency = 5765\ntap.name = 'cps1'\ncontrol.socket = '" + other + ".sock'\n"
	if err := os.WriteFile(other, []byte(text), 0o600); err != nil {
		w.t.Fatal(err)
	}
	logged := len(w.victim.Daemon.Log())
	for _, file := range []string{w.victim.ConfigFile, other} {
		p := w.victim.Spawn("cpsd", "--config", file)
		if status := p.Wait(patience); status != 1 || !strings.Contains(p.Log(), "another cpsd") {
			w.t.Errorf("a second cpsd exited %d, and said: %s", status, p.Log())
		}
	}
	return func() {
		if said, links := w.victim.Daemon.Log()[logged:], w.victim.Run("ip", "link"); strings.Contains(said, "radio_") || strings.Contains(links, "cps1") {
			w.t.Errorf("it disturbed the first, which said %s and has the links %s", said, links)
		}
	}
}

// lostNothing checks that the witness has not taken the victim's absence, or its reset counters, for loss.
func lostNothing(w *world) {
	w.Sleep(2 * time.Second)
	w.checkLink(w.victim, w.witness, 0.9)
}

// checkLink checks that a link is known, and reported to deliver at least a share.
func (w *world) checkLink(from, to car, share float64) {
	w.t.Helper()
	report, err := to.Client().Links(w.t.Context())
	i := slices.IndexFunc(report.Links, func(l control.Link) bool { return l.From == cps.Address(from.Address).String() })
	if i < 0 || report.Links[i].Delivery == nil || *report.Links[i].Delivery < share {
		w.t.Errorf("%s reports the links %+v (%v), and that from %s should deliver %g", to.Name, report.Links, err, from.Name, share)
	}
}
