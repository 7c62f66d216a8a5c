// Package control owns the daemon's control socket: the versioned protocol, the
// reports that it carries, the server and the client. docs/reference.md
// specifies it. Every JSON name here is promised; add, and never change.
package control

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// Version is that of the protocol. Adding a field or a query does not change it.
const Version = 1

// The limits of a connection. Tuned: higher ones bear slower or more clients,
// and let them use more of the daemon's memory and time.
const (
	maxRequestBytes  = 1024     // a request takes some 35
	maxResponseBytes = 16 << 20 // far above the report on a full table of neighbours
	// maxClients bounds the connections. One more displaces the one that has
	// gone longest without an answer, so that idle clients lock nobody out.
	maxClients    = 32
	idleTimeout   = 30 * time.Second       // for a client to ask, or to read an answer
	clientTimeout = 10 * time.Second       // for the daemon to answer
	answerPause   = 5 * time.Millisecond   // after each answer: at most 200 a second to a client
	acceptRetry   = 100 * time.Millisecond // after accept fails, as for want of descriptors
)

// A Query names a report.
type Query string

// The queries.
const (
	QueryStatus    Query = "status"
	QueryNeighbors Query = "neighbors"
	QueryLinks     Query = "links"
	QuerySlots     Query = "slots"
)

type request struct {
	Version int   `json:"version"`
	Query   Query `json:"query"`
	// Payloads goes with QueryRecord.
	Payloads bool `json:"payloads,omitempty"`
}

type response[T any] struct {
	Version int    `json:"version"`
	Error   string `json:"error,omitempty"`
	Result  *T     `json:"result,omitempty"`
}

// A Source makes the reports. Its methods are called from many goroutines, and
// return snapshots that it will not change: the server writes them out later,
// with no lock held.
type Source interface {
	Status() Status
	Neighbors() Neighbors
	Links() Links
	Slots() Slots
}

// Seconds is a duration as JSON carries it.
type Seconds float64

// SecondsOf converts a duration.
func SecondsOf(d time.Duration) Seconds { return Seconds(float64(d) / float64(time.Second)) }

// Duration converts back.
func (s Seconds) Duration() time.Duration {
	return time.Duration(math.Round(float64(s) * float64(time.Second)))
}

func answer(source Source, r request) (any, error) {
	if r.Version != Version {
		return nil, fmt.Errorf("this daemon speaks version %d of the control protocol, not %d: use the cpsctl that came with it, or restart it after an upgrade", Version, r.Version)
	}
	switch r.Query {
	case QueryStatus:
		return source.Status(), nil
	case QueryNeighbors:
		return source.Neighbors(), nil
	case QueryLinks:
		return source.Links(), nil
	case QuerySlots:
		return source.Slots(), nil
	case QueryRecord:
		return nil, errors.New("this daemon cannot record")
	}
	return nil, fmt.Errorf("there is no query %.40q: ask for status, neighbors, links, slots or record", r.Query)
}
