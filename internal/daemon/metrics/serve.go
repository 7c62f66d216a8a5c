// Package metrics owns the Prometheus endpoint. Its figures are those of the
// control socket's status, so the two cannot disagree.
package metrics

import (
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/net/netutil"

	"cpsd/internal/daemon/control"
)

// The limits on scrapers. Tuned: higher ones bear slower or more of them, and let
// them use more of the daemon's descriptors and memory.
const (
	maxConnections = 16
	maxHeaderBytes = 8 << 10
	ioTimeout      = 10 * time.Second
)

// A Server serves /metrics.
type Server struct {
	http     http.Server
	listener net.Listener
}

// Serve starts a server, which calls status for each scrape. With an empty
// address it listens on nothing.
func Serve(address string, status func() control.Status) (*Server, error) {
	s := &Server{}
	if address == "" {
		return s, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve metrics (%w): set metrics.listen to a free port on one of this host's addresses", err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector(status), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	routes := http.NewServeMux()
	// A compressor would cost more memory than the few kilobytes that it saves.
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{DisableCompression: true}))
	routes.Handle("GET /{$}", http.RedirectHandler("/metrics", http.StatusFound))
	s.listener = netutil.LimitListener(listener, maxConnections)
	s.http = http.Server{Handler: routes, ReadTimeout: ioTimeout, WriteTimeout: ioTimeout, MaxHeaderBytes: maxHeaderBytes}
	go func() { _ = s.http.Serve(s.listener) }() // it returns when closed
	return s, nil
}

// Close stops the server.
func (s *Server) Close() error {
	err := s.http.Close()
	if s.listener != nil {
		_ = s.listener.Close() // in case http.Serve has not taken it over yet
	}
	return err
}
