package compat

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// serve answers each connection until the test ends, and returns the address.
func serve(t *testing.T, network, address string, answer func(net.Conn)) string {
	t.Helper()
	listener, err := net.Listen(network, address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go func() {
				defer conn.Close()
				answer(conn)
			}()
		}
	}()
	return listener.Addr().String()
}

// standInGPSD reports a moving receiver to each client.
func standInGPSD(t *testing.T) string {
	t.Helper()
	return serve(t, "tcp", "127.0.0.1:0", func(conn net.Conn) {
		_, err := fmt.Fprintln(conn, `{"class":"VERSION","release":"3.22","proto_major":3,"proto_minor":14}`)
		for ; err == nil; time.Sleep(50 * time.Millisecond) {
			_, err = fmt.Fprintf(conn, `{"class":"TPV","device":"/dev/gps0","mode":3,"time":%q,"lat":48.1,"lon":11.5,"speed":20,"track":90}`+"\n",
				time.Now().UTC().Format("2006-01-02T15:04:05.000Z"))
		}
	})
}

type controlRequest struct {
	Version int    `json:"version"`
	Query   string `json:"query"`
}

// replies returns the release's reply to each query.
func replies(t *testing.T, r release) map[string][]byte {
	t.Helper()
	all, transcript := map[string][]byte{}, lines(r.read(t, "control.jsonl"))
	for i := 0; i < len(transcript); i += 2 {
		var request controlRequest
		if err := json.Unmarshal([]byte(transcript[i]), &request); err != nil {
			t.Fatal(err)
		}
		all[request.Query] = []byte(transcript[i+1])
	}
	return all
}

// standInDaemon answers on a control socket as the release's daemon did.
func standInDaemon(t *testing.T, r release) string {
	t.Helper()
	known := replies(t, r)
	// Not t.TempDir: a test's name may be too long for a socket's path.
	socket := filepath.Join(must(os.MkdirTemp(binDir, "")), "control.sock") //nolint:usetesting // see above
	return serve(t, "unix", socket, func(conn net.Conn) {
		for requests := bufio.NewScanner(conn); requests.Scan(); {
			var request controlRequest
			if json.Unmarshal(requests.Bytes(), &request) != nil || request.Version != 1 {
				return
			}
			fmt.Fprintf(conn, "%s\n", known[request.Query])
		}
	})
}
