package control

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"time"
)

// ErrInUse is the error of Listen for a socket on which a daemon answers.
var ErrInUse = errors.New("another cpsd answers on it: stop that one, or give this one its own control.socket")

// Listen makes the socket, for root and a group: by name or number, or if empty
// the process's own. It replaces a socket that a dead daemon left, and nothing else.
func Listen(path, group string) (*Server, error) {
	listener, err := listen(path, group)
	if err != nil {
		return nil, fmt.Errorf("the control socket %s: %w", path, err)
	}
	return &Server{listener: listener}, nil
}

func listen(path, group string) (net.Listener, error) {
	gid, err := groupID(group)
	if err != nil {
		return nil, err
	}
	const cure = "set control.socket to a path where this user can write"
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, fmt.Errorf("%w: %s", err, cure)
	}
	if err := removeStale(path); err != nil {
		return nil, err
	}
	// Set the mode before binding. Linux gives it to the file, which is then never open to others.
	private := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error {
		var chmod error
		err := raw.Control(func(fd uintptr) { chmod = syscall.Fchmod(int(fd), 0o600) })
		return errors.Join(err, chmod)
	}}
	listener, err := private.Listen(context.Background(), "unix", path)
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, cure)
	}
	if err := openToGroup(path, gid); err != nil {
		return nil, errors.Join(fmt.Errorf("%w: set control.group to a group that the daemon's user is in", err), listener.Close())
	}
	return listener, nil
}

// openToGroup lets a group use the socket. It calls chown only if the group
// differs, since a sandbox may forbid that call.
func openToGroup(path string, gid int) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if stat, ok := info.Sys().(*syscall.Stat_t); !ok || int(stat.Gid) != gid {
		if err := os.Chown(path, -1, gid); err != nil {
			return err
		}
	}
	return os.Chmod(path, 0o660)
}

func groupID(group string) (int, error) {
	if group == "" {
		return os.Getegid(), nil
	}
	if gid, err := strconv.ParseUint(group, 10, 31); err == nil {
		return int(gid), nil
	}
	found, err := user.LookupGroup(group)
	if err != nil {
		return 0, fmt.Errorf("%w: set control.group to one in /etc/group, or to a number", err)
	}
	return strconv.Atoi(found.Gid)
}

func removeStale(path string) error {
	info, err := os.Lstat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case info.Mode().Type() != fs.ModeSocket:
		return errors.New("a file that is no socket is in the way: move it, or change control.socket")
	}
	conn, err := net.DialTimeout("unix", path, time.Second)
	switch {
	case err == nil:
		return errors.Join(ErrInUse, conn.Close())
	case errors.Is(err, syscall.EAGAIN): // its backlog is full
		return ErrInUse
	case errors.Is(err, syscall.ECONNREFUSED):
		return os.Remove(path)
	}
	return fmt.Errorf("cannot tell whether it is in use (%w): remove it if no cpsd runs", err)
}
