package tdma

import (
	"bytes"
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// liveGate returns a running gate, a socket for its frames, and that socket's far end.
func liveGate(t testing.TB, l Limits) (g *Gate, socket, far int) {
	t.Helper()
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		t.Fatal(err)
	}
	g = NewGate(GateConfig{Access: timing.Access(), Guard: Guard, Limits: l})
	t.Cleanup(func() {
		g.Close()
		_, _ = unix.Close(pair[0]), unix.Close(pair[1])
	})
	return g, pair[0], pair[1]
}

func TestThreadWritesOnlyOnceTheSlotBegins(t *testing.T) {
	g, socket, far := liveGate(t, Limits{Length: 4, Age: time.Minute})
	g.Enqueue(Frame{Socket: socket, Bytes: []byte("hello"), Airtime: time.Millisecond})
	start := systemTime().Add(50 * time.Millisecond)
	g.Grant(Window{start, start.Add(time.Minute)})
	g.Commit()
	buf := make([]byte, MaxFrame)
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if n, _ := unix.Read(far, buf); n > 0 {
			if early := start.Sub(systemTime()); string(buf[:n]) != "hello" || early > 0 {
				t.Errorf("read %q, %v before the slot", buf[:n], early)
			}
			return
		}
	}
	t.Fatal("the frame never came")
}

// The user overwrites the oldest frames while the thread copies them, and the collector runs.
func TestFloodTearsNoFrameAndLosesNoCount(t *testing.T) {
	g, socket, far := liveGate(t, Limits{Length: 2, Age: time.Minute})
	g.SetOpen(true)
	buf, read := make([]byte, MaxFrame), uint64(0)
	drain := func() {
		for n, _ := unix.Read(far, buf); n > 0; n, _ = unix.Read(far, buf) {
			if read++; n != 1000+int(buf[0]) || bytes.Count(buf[:n], buf[:1]) != n {
				t.Fatalf("a frame of %d bytes is torn: % x", n, buf[:n])
			}
		}
	}
	for i := 0; read < 500; i++ {
		for j := range 64 {
			mark := byte(i + j)
			g.Enqueue(Frame{Socket: socket, Bytes: bytes.Repeat([]byte{mark}, 1000+int(mark)), Airtime: 20 * µs})
		}
		if i%64 == 0 {
			runtime.GC()
		}
		drain()
	}
	g.Close()
	drain()
	if c := g.Counts(); c.Sent != read || accounted(c) != c.Offered {
		t.Errorf("%d frames arrived, and the counts are %+v", read, c)
	}
}

func TestRefusedFrameIsCounted(t *testing.T) {
	g, _, _ := liveGate(t, roomy)
	g.SetOpen(true)
	g.SetLimits(Limits{Length: 1, Age: time.Minute})
	g.Enqueue(Frame{Socket: -1, Bytes: []byte("x")})
	for deadline := time.Now().Add(30 * time.Second); g.Counts().Refused != 1; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the counts are %+v", g.Counts())
		}
	}
}

func TestSlotPathAllocatesNothing(t *testing.T) {
	g, socket, _ := liveGate(t, roomy)
	f := Frame{Socket: socket, Bytes: make([]byte, 1514), Airtime: timing.Airtime(1500)}
	allocs := testing.AllocsPerRun(1000, func() {
		now := systemTime()
		g.Enqueue(f)
		g.Grant(Window{now, now.Add(slot)})
		g.Plan(f, Window{now, now.Add(slot)})
		g.Commit()
		g.Progress()
	})
	if allocs != 0 {
		t.Errorf("a slot allocates %g times", allocs)
	}
}
