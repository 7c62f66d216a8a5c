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
	stderr tail // not to be read until exited is closed
}

type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	*t = append(*t, p...)
	*t = (*t)[max(0, len(*t)-stderrBytes):]
	return len(p), nil
}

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

func startSUMO(ctx context.Context, config string) (Source, error) {
	if _, err := os.Stat(config); err != nil {
		return nil, fmt.Errorf("cannot read the SUMO configuration: %w", err)
	}
	program, err := findSUMO()
	if err != nil {
		return nil, err
	}
	port, err := freePort()
	if err != nil {
		return nil, err
	}
	s := &sumo{config: config, exited: make(chan struct{})}
	ctx, s.stop = context.WithCancel(ctx)
	// With validation on, a SUMO that lacks its schemas asks the web for them.
	cmd := exec.CommandContext(ctx, program, "--configuration-file="+config,
		"--remote-port", strconv.Itoa(port), "--num-clients", "1", "--no-step-log", "--no-warnings",
		"--xml-validation", "never", "--xml-validation.net", "never", "--xml-validation.routes", "never")
	cmd.Stderr, cmd.WaitDelay = &s.stderr, time.Second
	if err := cmd.Start(); err != nil {
		s.stop()
		return nil, fmt.Errorf("cannot start SUMO: %w", err)
	}
	go func() {
		_ = cmd.Wait() // its standard error says more than its status
		close(s.exited)
	}()
	if err := s.dial(ctx, port); err != nil {
		return nil, s.fail(err)
	}
	if s.traciClient, err = newTraCIClient(s.socket); err != nil {
		return nil, s.fail(err)
	}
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
	if _, words, found := strings.Cut(string(s.stderr), "Error: "); found {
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
