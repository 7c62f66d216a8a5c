package control

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"sync"
	"time"
)

const (
	maxRequestBytes = 1024
	// maxClients bounds the connections. One more displaces the one that has
	// gone longest without an answer, so that idle clients lock nobody out.
	maxClients = 32
	// patience is how long a client may take to ask, or to read an answer.
	patience = 30 * time.Second
	// pause follows each answer, and bounds the work that a client can cause.
	pause = 5 * time.Millisecond
)

// A Server answers queries on the control socket.
type Server struct {
	listener net.Listener

	mu      sync.Mutex
	clients []net.Conn // by their last answers, oldest first
}

// Serve answers from source until Close, and returns once every client is gone.
func (s *Server) Serve(source Source) {
	var running sync.WaitGroup
	for {
		conn, err := s.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			break
		}
		if err != nil {
			time.Sleep(100 * time.Millisecond) // out of descriptors, for now
			continue
		}
		s.admit(conn)
		running.Go(func() {
			defer s.drop(conn)
			converse(conn, source, func() {
				s.refresh(conn)
				time.Sleep(pause)
			})
		})
	}
	s.mu.Lock()
	for _, conn := range s.clients {
		_ = conn.Close()
	}
	s.mu.Unlock()
	running.Wait()
}

// Close removes the socket, and ends Serve.
func (s *Server) Close() error { return s.listener.Close() }

func (s *Server) admit(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.clients) == maxClients {
		_ = s.clients[0].Close()
		s.clients = slices.Delete(s.clients, 0, 1)
	}
	s.clients = append(s.clients, conn)
	_ = conn.SetDeadline(time.Now().Add(patience))
}

func (s *Server) refresh(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.Index(s.clients, conn); i >= 0 {
		s.clients = append(slices.Delete(s.clients, i, i+1), conn)
	}
	_ = conn.SetDeadline(time.Now().Add(patience))
}

func (s *Server) drop(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clients = slices.DeleteFunc(s.clients, func(c net.Conn) bool { return c == conn })
	_ = conn.Close()
}

// converse answers each line with a line, and calls answered after each.
func converse(conn io.ReadWriter, source Source, answered func()) {
	lines := bufio.NewScanner(conn)
	lines.Buffer(nil, maxRequestBytes)
	for lines.Scan() {
		if len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		if _, err := conn.Write(reply(source, lines.Bytes())); err != nil {
			return
		}
		answered()
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		_, _ = conn.Write(refusal(fmt.Errorf("a request is one line of at most %d bytes", maxRequestBytes)))
	}
}

func reply(source Source, line []byte) []byte {
	var r request
	if err := json.Unmarshal(line, &r); err != nil {
		return refusal(fmt.Errorf(`that is no request: send a line such as {"version":%d,"query":"status"}`, Version))
	}
	result, err := answer(source, r)
	if err != nil {
		return refusal(err)
	}
	encoded, err := json.Marshal(response[any]{Version: Version, Result: &result})
	if err != nil {
		return refusal(fmt.Errorf("the daemon made a report that JSON cannot carry, which is a bug: %w", err))
	}
	return append(encoded, '\n')
}

func refusal(err error) []byte {
	encoded, _ := json.Marshal(response[struct{}]{Version: Version, Error: err.Error()}) // a string always encodes
	return append(encoded, '\n')
}
