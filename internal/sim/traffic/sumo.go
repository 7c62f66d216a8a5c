package traffic

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"cpsd/internal/cli/textfile"
)

// A sumo is a Source that owns a SUMO process.
type sumo struct {
	*traciClient
	config string
	socket net.Conn
	stop   context.CancelFunc
	exited chan struct{}
	stderr sumoLog // not to be read until exited is closed
}

func (s *sumo) warnings() []string { return s.stderr.warnings() }

func findSUMO() (string, error) {
	program, err := exec.LookPath("sumo")
	if home := os.Getenv("SUMO_HOME"); err != nil && home != "" {
		program, err = exec.LookPath(filepath.Join(home, "bin", "sumo"))
	}
	if err != nil {
		return "", errors.New("--sumo needs the program sumo: install it (apt-get install sumo), or set SUMO_HOME")
	}
	return program, nil
}

func freePort() (int, error) {
	l, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return 0, fmt.Errorf("no port for TraCI: %w", err)
	}
	return int(l.Addr().(*net.TCPAddr).AddrPort().Port()), l.Close()
}

// sumoOptions override the user's configuration. SUMO's outputs go to the folder scratch.
func sumoOptions(port int, scratch string) []string {
	return []string{
		"--remote-port", strconv.Itoa(port), "--num-clients", "1", "--no-step-log", "--no-warnings=false",
		// Every MAC of a comparison must meet the same traffic.
		"--random=false",
		// SUMO puts the prefix between an output's folder and its name, so it must climb to the
		// root first. That also catches the outputs that other files name, such as a detector's.
		"--output-prefix", strings.Repeat("../", maxPathDepth) + scratch + "/",
		// Saving states in turn may delete earlier ones.
		"--save-state.period=-1",
		// With validation on, a SUMO that lacks its schemas asks the web for them.
		"--xml-validation", "never", "--xml-validation.net", "never", "--xml-validation.routes", "never",
	}
}

// startSUMO returns a source whose first step is at begin, or at SUMO's own if that is later.
func startSUMO(ctx context.Context, config string, begin time.Duration) (Source, error) {
	if err := checkConfiguration(config); err != nil {
		return nil, err
	}
	program, err := findSUMO()
	if err != nil {
		return nil, err
	}
	port, err := freePort()
	if err != nil {
		return nil, err
	}
	temporary, err := filepath.Abs(os.TempDir())
	if err != nil {
		return nil, err
	}
	scratch, err := os.MkdirTemp(temporary, "cpssim-sumo-")
	if err != nil {
		return nil, fmt.Errorf("no folder for SUMO's outputs: set TMPDIR to one that can be written: %w", err)
	}
	s := &sumo{config: config, exited: make(chan struct{})}
	ctx, s.stop = context.WithCancel(ctx)
	cmd := exec.CommandContext(ctx, program, append(sumoOptions(port, scratch), "--configuration-file="+config)...)
	cmd.Env = append(os.Environ(), "LANGUAGE=en") // its messages are known by their first word
	cmd.Stderr, cmd.WaitDelay = &s.stderr, time.Second
	if err := cmd.Start(); err != nil {
		s.stop()
		return nil, errors.Join(fmt.Errorf("cannot start SUMO: %w", err), os.Remove(scratch))
	}
	go func() {
		_ = cmd.Wait()            // its standard error says more than its status
		_ = os.RemoveAll(scratch) // it is a temporary folder
		close(s.exited)
	}()
	if err := s.dial(ctx, port); err != nil {
		return nil, s.fail(err)
	}
	if s.traciClient, err = newTraCIClient(s.socket); err != nil {
		return nil, s.fail(err)
	}
	s.skipTo(begin)
	return s, nil
}

func (s *sumo) dial(ctx context.Context, port int) error {
	giveUp := time.After(answerTimeout)
	for {
		select {
		case <-s.exited:
			return errors.New("SUMO ended before it could be reached")
		case <-giveUp:
			return fmt.Errorf("SUMO did not open port %d within %v", port, answerTimeout)
		case <-time.After(dialInterval):
		}
		if conn, err := new(net.Dialer).DialContext(ctx, "tcp4", "127.0.0.1:"+strconv.Itoa(port)); err == nil {
			s.socket = conn
			return conn.SetDeadline(time.Now().Add(answerTimeout))
		}
	}
}

func (s *sumo) Next() (Step, error) {
	if err := s.socket.SetDeadline(time.Now().Add(answerTimeout)); err != nil {
		return Step{}, s.fail(err)
	}
	step, err := s.traciClient.Next()
	if err != nil && !errors.Is(err, io.EOF) {
		return Step{}, s.fail(err)
	}
	return step, err
}

// fail ends SUMO, and returns the error in SUMO's own words if it has any.
func (s *sumo) fail(err error) error {
	_ = s.Close() // the first error is the cause
	if _, words, found := strings.Cut(string(s.stderr.tail), "Error: "); found {
		return fmt.Errorf("%s: SUMO says: %s", s.config, textfile.Printable(strings.Join(strings.Fields(words), " ")))
	}
	return fmt.Errorf("%s: %w", s.config, err)
}

// Close asks SUMO to finish, and kills it if it does not.
func (s *sumo) Close() error {
	if s.socket != nil && s.socket.SetDeadline(time.Now().Add(exitTimeout)) == nil {
		request{}.command(cmdClose, nil).exchange(s.socket)
		_ = s.socket.Close() // nothing is left to send
		select {
		case <-s.exited:
		case <-time.After(exitTimeout):
		}
	}
	s.stop()
	<-s.exited
	return nil
}
