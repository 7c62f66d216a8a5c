//go:build !race

package tdma

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
)

var architectures = flag.String("architectures", runtime.GOARCH, "whose machine code to check, as in amd64,arm64,arm")

// The compiler does not enforce the rules of thread.go, so this follows every
// call in the machine code.
func TestThreadStaysOutOfTheRuntime(t *testing.T) {
	for arch := range strings.SplitSeq(*architectures, ",") {
		followCalls(t, arch)
	}
}

func followCalls(t *testing.T, arch string) {
	t.Helper()
	build := exec.CommandContext(t.Context(), "go", "build", "-gcflags=-S", "-o", filepath.Join(t.TempDir(), "tdma.a"), ".")
	build.Env = append(os.Environ(), "GOARCH="+arch)
	listing, err := build.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, listing)
	}
	calls := map[string][]string{}
	callee := regexp.MustCompile(`\t(?:CALL|JMP)\t(\S+)\(SB\)`)
	var function string
	for line := range strings.Lines(string(listing)) {
		if name, _, ok := strings.Cut(line, " STEXT"); ok {
			function = name
			calls[function] = nil
		} else if m := callee.FindStringSubmatch(line); m != nil {
			calls[function] = append(calls[function], m[1])
		}
	}
	// These never enter the scheduler, but for a panic, which ends the process anyway.
	harmless := regexp.MustCompile(`^(syscall\.RawSyscall6|runtime\.(memmove|panic\w+)|sync/atomic\.(Load|Store|Add|CompareAndSwap)(Int|Uint)\d+)$`)
	seen := map[string]bool{}
	var follow func(path, name string)
	follow = func(path, name string) {
		callees, ours := calls[name]
		if !ours && !harmless.MatchString(name) {
			t.Errorf("the gate's thread enters the runtime: %s%s", path, name)
		}
		if !seen[name] {
			seen[name] = true
			for _, c := range callees {
				follow(path+name+" → ", c)
			}
		}
	}
	follow("", "cpsd/tdma.(*Gate).serve")
	if !seen["cpsd/tdma.(*Gate).nextData"] || !seen["syscall.RawSyscall6"] {
		t.Errorf("the listing was not understood: it led only to %v", seen)
	}
}
