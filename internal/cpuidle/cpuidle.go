// Package cpuidle owns keeping the processors out of sleep states from which the
// gate would wake too late.
package cpuidle

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// maxLatency is the longest wake from sleep that is allowed. Tuned: it is a fifth of
// the 99 µs that a full slot leaves. A lower one costs more power.
const maxLatency = 20 * time.Microsecond

// Cure says what to do when Limit fails.
const Cure = "run as root or by cpsd's unit, or turn those states off with `cpupower idle-set -D 21`"

// A System is the root of a host's /sys and /dev.
type System string

// Host is this machine.
const Host System = "/"

// TooDeep returns the time to wake from the deepest state in use, or zero if that is short enough.
func (s System) TooDeep() (latency time.Duration) {
	states, _ := filepath.Glob(filepath.Join(string(s), "sys/devices/system/cpu/cpu[0-9]*/cpuidle/state[0-9]*"))
	for _, state := range states {
		if l := time.Duration(readNumber(state, "latency")) * time.Microsecond; l > maxLatency && readNumber(state, "disable") == 0 {
			latency = max(latency, l)
		}
	}
	return latency
}

func readNumber(dir, name string) int {
	text, _ := os.ReadFile(filepath.Join(dir, name))
	n, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	return n
}

// Limit forbids the states that are too deep, until release is called or the
// process ends. release may be called even after an error.
func (s System) Limit() (release func(), err error) {
	latency := s.TooDeep()
	if latency == 0 {
		return func() {}, nil
	}
	// The kernel keeps the limit for as long as this file is open.
	f, err := os.OpenFile(filepath.Join(string(s), "dev/cpu_dma_latency"), os.O_WRONLY, 0)
	if err == nil {
		if err = binary.Write(f, binary.NativeEndian, int32(maxLatency.Microseconds())); err == nil {
			return func() { _ = f.Close() }, nil
		}
		err = errors.Join(err, f.Close())
	}
	return func() {}, fmt.Errorf("the processor can take %v to wake from sleep, which skips slots, and that cannot be forbidden (%w)", latency, err)
}
