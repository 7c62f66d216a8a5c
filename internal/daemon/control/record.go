package control

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"time"
)

// QueryRecord is the one query that changes something, and that is answered by more than
// a line: the core starts afresh, and a recording follows until the client hangs up.
const QueryRecord Query = "record"

// A Recorder is a Source that can record.
type Recorder interface {
	// Record calls begun once it has, and writes a recording to its result until that fails.
	Record(payloads bool, begun func() io.Writer) error
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// serveRecording answers a request for a recording, and says whether the line was one.
func serveRecording(conn io.Writer, source Source, line []byte, answered func()) bool {
	var r request
	recorder, can := source.(Recorder)
	if json.Unmarshal(line, &r) != nil || r.Query != QueryRecord || r.Version != Version || !can {
		return false
	}
	begun := false
	err := recorder.Record(r.Payloads, func() io.Writer {
		begun = true
		_ = json.NewEncoder(conn).Encode(response[struct{}]{Version: Version, Result: &struct{}{}}) // the next write fails too
		return writerFunc(func(p []byte) (int, error) {
			defer answered()
			return conn.Write(p)
		})
	})
	if !begun {
		_, _ = conn.Write(errorReply(err))
	}
	return true
}

// Record writes a recording to w until ctx ends, or the daemon does. It returns nil for either.
func (c Client) Record(ctx context.Context, payloads bool, w io.Writer) error {
	conn, err := new(net.Dialer).DialContext(ctx, "unix", c.Socket)
	if err != nil {
		return explain(c.Socket, err)
	}
	defer conn.Close()
	in := bufio.NewReader(conn)
	var line []byte
	if err = errors.Join(conn.SetDeadline(time.Now().Add(clientTimeout)), json.NewEncoder(conn).Encode(request{Version, QueryRecord, payloads})); err == nil {
		if line, err = in.ReadSlice('\n'); err == nil {
			_, err = readResponse[struct{}](bytes.NewReader(line))
		}
	}
	if err = errors.Join(err, conn.SetDeadline(time.Time{})); err != nil {
		return explain(c.Socket, err)
	}
	defer context.AfterFunc(ctx, func() { _ = conn.SetDeadline(time.Now().Add(lastEvents)) })()
	var failed error
	_, _ = io.Copy(writerFunc(func(p []byte) (n int, _ error) { // an error in reading only ends the recording
		n, failed = w.Write(p)
		return n, failed
	}), in)
	return failed
}

// lastEvents is how long a client reads on once it is told to stop, for the events up to then.
const lastEvents = 250 * time.Millisecond
