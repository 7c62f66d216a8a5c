package daemon

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"cpsd/internal/daemon/ether"
	"cpsd/tdma"
)

// releases has a folder for each release. The package compat explains them.
const releases = "../../compat/testdata"

var freeze = flag.String("freeze", "", "write this daemon's fields and metrics into "+releases+"/`NAME`")

// A daemon is silent, forms a link, and then meets a stranger, so that the
// fields which are left out when empty appear too.
func TestEveryReleasedRequestFieldAndMetricIsStillServed(t *testing.T) {
	t.Parallel()
	// Holding a port on one loopback address keeps it free on the other.
	reserved, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer reserved.Close()
	address := strings.Replace(reserved.Addr().String(), "127.0.0.1", "127.0.0.2", 1)
	keyFile := filepath.Join(t.TempDir(), "key")
	if err := os.WriteFile(keyFile, []byte("an example, not a key"), 0o600); err != nil {
		t.Fatal(err)
	}
	const slot = "schedule.slot = '10ms'" // leaves a busy machine time to wake
	metrics := "metrics.listen = '" + address + "'"
	a, b := newFixture(t, 1, slot, metrics).start(), newFixture(t, 2, slot).start()
	join(a, b)

	requests := slices.DeleteFunc(released(t, "control.jsonl"), func(line string) bool { return !strings.Contains(line, `"query"`) })
	served := map[string]bool{}
	awaitField := func(field string) {
		a.await(field, func() bool {
			b.put(b.app, geoFrame(ether.Broadcast, b.radio.address, 100))
			nextData(a.app, 20*time.Millisecond)
			for _, request := range requests {
				noteReply(t, a.path+".sock", request, served)
			}
			return served[field]
		})
	}
	a.fakeHost.clock.Store(&tdma.KernelClock{Error: time.Second})
	awaitField("status.result.reason string")
	a.fakeHost.clock.Store(&tdma.KernelClock{Error: time.Microsecond})
	awaitField("links.result.links[].delivery float64")
	a.rewrite(slot, metrics, "security.key_file = '"+keyFile+"'")
	awaitField("status.result.strangers[].reason string")
	noteMetrics(t, address, served)

	if *freeze != "" {
		list := strings.Join(slices.Sorted(maps.Keys(served)), "\n") + "\n"
		if err := os.WriteFile(filepath.Join(releases, *freeze, "daemon.txt"), []byte(list), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, item := range released(t, "daemon.txt") {
		if !served[item] {
			t.Errorf("gone or changed since the release: %s", item)
		}
	}
}

// released returns the lines of a file of every release.
func released(t *testing.T, name string) (lines []string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(releases, "*", name))
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		lines = append(lines, strings.Split(strings.TrimSpace(string(text)), "\n")...)
	}
	if len(lines) == 0 {
		t.Fatalf("no release in %s has a %s", releases, name)
	}
	return lines
}

// noteReply sends a request, and notes the path and type of each field of the reply.
func noteReply(t *testing.T, socket, request string, served map[string]bool) {
	t.Helper()
	conn, err := net.Dial("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	var asked struct{ Query string }
	var reply map[string]any
	fmt.Fprintln(conn, request)
	if json.Unmarshal([]byte(request), &asked) != nil || json.NewDecoder(conn).Decode(&reply) != nil || reply["error"] != nil {
		t.Fatalf("%s is answered with %v", request, reply)
	}
	var note func(path string, v any)
	note = func(path string, v any) {
		switch v := v.(type) {
		case map[string]any:
			for name, field := range v {
				note(path+"."+name, field)
			}
		case []any:
			for _, item := range v {
				note(path+"[]", item)
			}
		default:
			served[fmt.Sprintf("%s %T", path, v)] = true
		}
	}
	note(asked.Query, reply)
}

var (
	// The Go runtime's and the process's metrics vary with the toolchain, so one stands for each.
	promisedMetric = regexp.MustCompile(`^(# TYPE )?(cpsd_|go_gc_duration_seconds |process_cpu_seconds_total )`)
	// These labels' values depend on the build or the moment.
	varyingLabel = regexp.MustCompile(`(\{le|\{version|^cpsd_problem\{reason)="[^"]*"`)
)

// noteMetrics notes each metric's type, and each series' name and labels.
func noteMetrics(t *testing.T, address string, served map[string]bool) {
	t.Helper()
	response, err := http.Get("http://" + address + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		line := lines.Text()
		if !promisedMetric.MatchString(line) {
			continue
		}
		if line[0] != '#' {
			line = varyingLabel.ReplaceAllString(line[:strings.LastIndexByte(line, ' ')], "$1")
		}
		served[line] = true
	}
}
