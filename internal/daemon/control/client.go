package control

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"syscall"
	"time"
)

// ErrNoDaemon is the error of a query that finds nobody listening.
var ErrNoDaemon = errors.New("cpsd is not running")

// A Client asks the daemon at a socket. Each query has its own connection, so
// that a client outlives a restart of the daemon.
type Client struct{ Socket string }

// Status asks for the daemon's state.
func (c Client) Status(ctx context.Context) (Status, error) {
	return ask[Status](ctx, c.Socket, QueryStatus)
}

// Neighbors asks for the table of vehicles.
func (c Client) Neighbors(ctx context.Context) (Neighbors, error) {
	return ask[Neighbors](ctx, c.Socket, QueryNeighbors)
}

// Links asks for the links into the node.
func (c Client) Links(ctx context.Context) (Links, error) {
	return ask[Links](ctx, c.Socket, QueryLinks)
}

// Slots asks for the use of each slot of the present cycle.
func (c Client) Slots(ctx context.Context) (Slots, error) {
	return ask[Slots](ctx, c.Socket, QuerySlots)
}

func ask[T any](ctx context.Context, socket string, query Query) (report T, err error) {
	ctx, cancel := context.WithTimeout(ctx, clientTimeout)
	defer cancel()
	conn, err := new(net.Dialer).DialContext(ctx, "unix", socket)
	if err != nil {
		return report, explain(socket, err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.SetDeadline(time.Now()) })()
	if err := json.NewEncoder(conn).Encode(request{Version: Version, Query: query}); err != nil {
		return report, explain(socket, err)
	}
	if report, err = readResponse[T](conn); err != nil {
		return report, explain(socket, err)
	}
	return report, nil
}

func readResponse[T any](from io.Reader) (report T, err error) {
	var r response[T]
	err = json.NewDecoder(io.LimitReader(from, maxResponseBytes)).Decode(&r)
	switch {
	case r.Error != "":
		return report, errors.New(r.Error)
	case err != nil:
		return report, fmt.Errorf("no answer that can be read: %w", err)
	case r.Version != Version || r.Result == nil:
		return report, fmt.Errorf("the answer is not in version %d of cpsd's control protocol", Version)
	}
	return *r.Result, nil
}

func explain(socket string, err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ECONNREFUSED):
		return fmt.Errorf(`%w (nothing answers on %s): start it with "systemctl start cpsd", see why it stopped with "journalctl -u cpsd", or name its socket with --socket`, ErrNoDaemon, socket)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf(`%s: %w: use sudo, or join the socket's group ("sudo adduser $USER cpsd") and log in again`, socket, fs.ErrPermission)
	case errors.Is(err, os.ErrDeadlineExceeded), errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf(`cpsd does not answer on %s: it is stopped or hung, so try "systemctl restart cpsd"`, socket)
	}
	return fmt.Errorf("%s: %w", socket, err)
}
