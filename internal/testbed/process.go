package testbed

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// startTimeout is how long a program may take to start. Tuned: it is long because,
// under QEMU's icount, the clock leaps ahead while a file is read from the host.
const startTimeout = 20 * time.Minute

// A Process is a program that runs on a node.
type Process struct {
	cmd    *exec.Cmd
	log    string
	exited chan struct{}
}

// Command returns a command that will run on the node.
func (n *Node) Command(program string, args ...string) *exec.Cmd {
	// Unlike a bare setns, ip also gives it the namespace's own /sys.
	cmd := exec.Command("ip", append([]string{"netns", "exec", n.ns.name, program}, args...)...)
	// gpsd publishes its time in shared memory, where a host's chrony would believe it.
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWIPC}
	return cmd
}

// Run runs a program on the node, and returns its output. Failure is fatal.
func (n *Node) Run(program string, args ...string) string {
	n.bed.t.Helper()
	cmd := n.Command(program, args...)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		n.bed.t.Fatalf("%s: %s %s: %v\n%s%s", n.Name, program, strings.Join(args, " "), err, out, &stderr)
	}
	return string(out)
}

// Spawn starts a program on the node. It is killed when the bed is taken down,
// and the end of its output is shown if the test has failed.
func (n *Node) Spawn(program string, args ...string) *Process {
	t := n.bed.t
	t.Helper()
	log, err := os.CreateTemp(n.Dir, filepath.Base(program)+".*.log")
	n.bed.must(err, "making a log")
	defer log.Close()
	p := &Process{cmd: n.Command(program, args...), log: log.Name(), exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = log, log
	n.bed.must(p.cmd.Start(), "starting "+program)
	go func() {
		_ = p.cmd.Wait() // Process.Wait returns the status
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.Kill()
		if lines := strings.SplitAfter(p.Log(), "\n"); t.Failed() && len(lines) > 1 {
			t.Logf("%s's %s said:\n%s", n.Name, filepath.Base(program), strings.Join(lines[max(len(lines)-20, 0):], ""))
		}
	})
	return p
}

// PID returns the process's number.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) }

// Running says that the process has not ended.
func (p *Process) Running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// Wait returns the exit status, which is -1 after a signal. A process that
// takes longer than the limit is killed.
func (p *Process) Wait(limit time.Duration) int {
	select {
	case <-p.exited:
	case <-time.After(limit):
		p.Kill()
	}
	return p.cmd.ProcessState.ExitCode()
}

// Stop asks the process to end, and returns its exit status.
func (p *Process) Stop() int {
	p.Signal(syscall.SIGTERM)
	return p.Wait(time.Minute)
}

// Kill ends the process at once.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.exited
}

// Log returns all that the process has written to its output and its errors.
func (p *Process) Log() string {
	text, err := os.ReadFile(p.log)
	if err != nil {
		return err.Error()
	}
	return string(text)
}
