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
			time.Sleep(acceptRetry)
			continue
		}
		s.add(conn)
		running.Go(func() {
			defer s.remove(conn)
			serveConn(conn, source, func() {
				s.markAnswered(conn)
				time.Sleep(answerPause)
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

func (s *Server) add(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.clients) == maxClients {
		_ = s.clients[0].Close()
		s.clients = slices.Delete(s.clients, 0, 1)
	}
	s.clients = append(s.clients, conn)
	_ = conn.SetDeadline(time.Now().Add(idleTimeout))
}

func (s *Server) markAnswered(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.Index(s.clients, conn); i >= 0 {
		s.clients = append(slices.Delete(s.clients, i, i+1), conn)
	}
	_ = conn.SetDeadline(time.Now().Add(idleTimeout))
}

func (s *Server) remove(conn net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clients = slices.DeleteFunc(s.clients, func(c net.Conn) bool { return c == conn })
	_ = conn.Close()
}

// serveConn answers each line with a line, and calls answered after each.
func serveConn(conn io.ReadWriter, source Source, answered func()) {
	lines := bufio.NewScanner(conn)
	lines.Buffer(nil, maxRequestBytes)
	for lines.Scan() {
		if len(bytes.TrimSpace(lines.Bytes())) == 0 {
			continue
		}
		if serveRecording(conn, source, lines.Bytes(), answered) {
			return
		}
		if _, err := conn.Write(reply(source, lines.Bytes())); err != nil {
			return
		}
		answered()
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		_, _ = conn.Write(errorReply(fmt.Errorf("a request is one line of at most %d bytes", maxRequestBytes)))
	}
}

func reply(source Source, line []byte) []byte {
	var r request
	if err := json.Unmarshal(line, &r); err != nil {
		return errorReply(fmt.Errorf(`that is no request: send a line such as {"version":%d,"query":"status"}`, Version))
	}
	result, err := answer(source, r)
	if err != nil {
		return errorReply(err)
	}
	encoded, err := json.Marshal(response[any]{Version: Version, Result: &result})
	if err != nil {
		return errorReply(fmt.Errorf("the daemon made a report that JSON cannot carry, which is a bug: %w", err))
	}
	return append(encoded, '\n')
}

func errorReply(err error) []byte {
	encoded, _ := json.Marshal(response[struct{}]{Version: Version, Error: err.Error()}) // a string always encodes
	return append(encoded, '\n')
}
