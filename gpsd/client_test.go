package gpsd

import (
	"bufio"
	"context"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"time"
)

const timeout = 30 * time.Second

func listen(t *testing.T, address string) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener
}

func run(t *testing.T, cfg Config) (*Client, <-chan Fix) {
	ctx, cancel := context.WithCancel(t.Context())
	client, fixes := NewClient(cfg), make(chan Fix, 10_000)
	var running sync.WaitGroup
	running.Go(func() { client.Run(ctx, func(f Fix) { fixes <- f }) })
	t.Cleanup(func() {
		cancel()
		running.Wait()
	})
	return client, fixes
}

func next(t *testing.T, fixes <-chan Fix) Fix {
	t.Helper()
	select {
	case f := <-fixes:
		return f
	case <-time.After(timeout):
		t.Fatal("no fix came")
		return Fix{}
	}
}

func await(t *testing.T, client *Client, want Condition, words string) {
	t.Helper()
	for deadline := time.Now().Add(timeout); ; time.Sleep(5 * time.Millisecond) {
		state := client.State()
		if state.Condition == want && strings.Contains(state.Detail, words) && (state.Cure == "") == (want == Fixed) {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("the state is %+v, want %s with %q", state, want, words)
		}
	}
}

func expect(t *testing.T, conn net.Conn, command string) {
	t.Helper()
	_ = conn.SetReadDeadline(time.Now().Add(timeout))
	if line, err := bufio.NewReader(conn).ReadString('\n'); line != command {
		t.Fatalf("the client said %q, %v", line, err)
	}
}

func accept(t *testing.T, listener net.Listener) net.Conn {
	t.Helper()
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	expect(t, conn, watch)
	return conn
}

func send(conn net.Conn, line string) { _, _ = io.WriteString(conn, line+"\r\n") }

func TestANewClientBlamesNobodyUntilItKnows(t *testing.T) {
	client := NewClient(Config{})
	client.made = time.Now().Add(timeout) // however slowly this test runs
	for _, c := range []struct {
		seen observations
		want Condition
	}{
		{observations{}, Starting},
		{observations{connected: true, gotReport: true}, Starting},
		{observations{failure: io.EOF}, Unreachable},
		{observations{connected: true, gotReport: true, listed: true}, NoReceiver},
	} {
		if client.seen = c.seen; client.State().Condition != c.want {
			t.Errorf("after %+v: %+v", c.seen, client.State())
		}
	}
}

func TestStateFollowsGpsdThroughItsFaults(t *testing.T) {
	t.Parallel()
	listener := listen(t, "127.0.0.1:0")
	address := listener.Addr().String()
	client, fixes := run(t, Config{Address: address, Device: "/dev/b"})
	conn := accept(t, listener)
	await(t, client, Quiet, "sends no report")
	send(conn, `{"class":"DEVICES","devices":[]}`)
	await(t, client, NoReceiver, "has no receiver")
	send(conn, `{"class":"DEVICE","path":"/dev/a","activated":"2026-05-04T12:00:00Z"}`)
	await(t, client, NoReceiver, `only ["/dev/a"]`)
	send(conn, `{"class":"DEVICE","path":"/dev/b","activated":1777896000.5}`)
	send(conn, `{"class":"TPV","device":"/dev/b","mode":1}`)
	await(t, client, NoFix, "no fix")

	// A fix that is never completed comes out by itself, and expires in the silence after.
	send(conn, tpv(0, `"device":"/dev/b","lat":1,"lon":2`))
	if got := brief([]Fix{next(t, fixes)}); got != "/dev/b1,2@0" {
		t.Errorf("got %s", got)
	}
	await(t, client, Quiet, "silent")
	expect(t, conn, probe)
	send(conn, `{"class":"DEVICE","path":"/dev/b","activated":0}`)
	await(t, client, NoReceiver, `only ["/dev/a"]`)

	listener.Close()
	conn.Close()
	await(t, client, Unreachable, "refused")
	conn = accept(t, listen(t, address))
	send(conn, tpv(9, `"device":"/dev/b","lat":3,"lon":4,"speed":5,"track":6`))
	if got := brief([]Fix{next(t, fixes)}); got != "/dev/b3,4@9/v5/t6" {
		t.Errorf("after the restart: got %s", got)
	}
	await(t, client, Fixed, "")
}
