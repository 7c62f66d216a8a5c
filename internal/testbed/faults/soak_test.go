//go:build hwsim

//vm:options --icount

package faults_test

import (
	"io"
	"maps"
	"math/rand/v2"
	"net"
	"regexp"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"
)

// resources are what a daemon must not pile up.
type resources struct{ megabytes, goroutines, descriptors float64 }

// resources reads them from the daemon's metrics.
func (c car) resources(t *testing.T) resources {
	t.Helper()
	var page []byte
	c.Do(func() error {
		conn, err := net.Dial("tcp", metricsPort)
		if err != nil {
			return err
		}
		defer conn.Close()
		if _, err = io.WriteString(conn, "GET /metrics HTTP/1.0\r\n\r\n"); err == nil {
			page, err = io.ReadAll(conn)
		}
		return err
	})
	read := func(name string) float64 {
		match := regexp.MustCompile(`(?m)^` + name + ` (\S+)$`).FindSubmatch(page)
		if match == nil {
			t.Fatalf("the metrics lack %s:\n%s", name, page)
		}
		value, _ := strconv.ParseFloat(string(match[1]), 64)
		return value
	}
	return resources{read("process_resident_memory_bytes") / 1e6, read("go_goroutines"), read("process_open_fds")}
}

// checkFlat allows for a client that is just leaving, and for memory to grow by so many MB.
func checkFlat(t *testing.T, name string, before, after resources, growth float64) {
	t.Helper()
	t.Logf("%s went from %+.1f to %+.1f", name, before, after)
	if after.goroutines > before.goroutines+2 || after.descriptors > before.descriptors+2 || after.megabytes > before.megabytes+growth {
		t.Errorf("%s leaks", name)
	}
}

// floor returns the least of each resource. A leak raises it, and a passing flood does not.
func floor(samples []resources) resources {
	least := samples[0]
	for _, r := range samples {
		least = resources{min(least.megabytes, r.megabytes), min(least.goroutines, r.goroutines), min(least.descriptors, r.descriptors)}
	}
	return least
}

// rest leaves the victim and the witness in peace. The third car is frozen
// meanwhile, which halves the emulator's work, and so it comes and goes.
func (w *world) rest(d time.Duration) {
	w.third.Daemon.Signal(syscall.SIGSTOP)
	w.Sleep(d)
	w.third.Daemon.Signal(syscall.SIGCONT)
	heard := heardSince(w.third, w.witness)
	w.Await(recoveryLimit, "the third car to be back", func() bool { return heard() > 0 })
}

// soak draws faults from a shuffled deck, with up to a minute of peace after each. It compares
// the daemons in its last quarter with what they were in its second.
func (w *world) soak(length time.Duration) {
	seed := rand.Uint64()
	w.t.Logf("soaking for %v with the seed %d", length, seed)
	draw := rand.New(rand.NewPCG(seed, 0))
	samples := map[string][]resources{}
	recoveries := map[string][]time.Duration{}
	var deck []int
	for start := time.Now(); time.Since(start) < length; deck = deck[1:] {
		if len(deck) == 0 {
			deck = draw.Perm(len(allFaults))
		}
		f := allFaults[deck[0]]
		// A restart would hide the victim's leaks, so it befalls the third car.
		if f.restarts {
			w.victim, w.third = w.third, w.victim
		}
		recoveries[f.name] = append(recoveries[f.name], w.run(f))
		if f.restarts {
			w.victim, w.third = w.third, w.victim
		}
		w.rest(time.Duration(draw.Int64N(int64(min(time.Minute, length/20)))))
		for _, c := range []car{w.witness, w.victim} {
			r := c.resources(w.t)
			samples[c.Name] = append(samples[c.Name], r)
			w.t.Logf("after %v %s has %+.1f", time.Since(start).Round(time.Second), c.Name, r)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(recoveries)) {
		w.t.Logf("%-32s %3d times, recovered in %.1f s at worst", name, len(recoveries[name]), slices.Max(recoveries[name]).Seconds())
	}
	w.t.Logf("%d of %d frames were astray", w.strays, w.frames)
	for name, all := range samples {
		quarter := len(all) / 4
		if quarter == 0 {
			w.t.Fatalf("%v is too short to tell whether anything leaks", length)
		}
		const swing = 4 // MB: the heap's, between collections
		checkFlat(w.t, name, floor(all[quarter:2*quarter]), floor(all[3*quarter:]), swing)
	}
}
