package report

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/coreos/go-systemd/v22/journal"

	"cpsd/internal/daemon/config"
)

func toJournal() bool {
	is, _ := journal.StderrIsJournalStream() // false if it cannot tell
	return is
}

// NewLogger returns the daemon's logger. Text for the journal has priorities and no times.
func NewLogger(w io.Writer, format config.LogFormat, level slog.Leveler) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if format == config.LogJSON {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	if toJournal() {
		w = prioritizer{w}
		options.ReplaceAttr = func(_ []string, a slog.Attr) slog.Attr {
			if a.Key == slog.TimeKey {
				return slog.Attr{} // the journal has its own
			}
			return a
		}
	}
	return slog.New(slog.NewTextHandler(w, options))
}

// A prioritizer starts each line of the log with its priority, as sd-daemon(3)
// describes, so that `journalctl -p warning` finds it.
type prioritizer struct{ io.Writer }

var priorities = map[string]journal.Priority{
	"level=DEBUG": journal.PriDebug, "level=INFO": journal.PriInfo, "level=WARN": journal.PriWarning, "level=ERROR": journal.PriErr,
}

func (p prioritizer) Write(line []byte) (int, error) {
	level, _, _ := bytes.Cut(line, []byte(" "))
	if _, err := fmt.Fprintf(p.Writer, "<%d>%s", priorities[string(level)], line); err != nil {
		return 0, err
	}
	return len(line), nil
}

// Failure says why the daemon ends, on standard error and to systemd.
func Failure(err error) {
	var priority string
	if toJournal() {
		priority = fmt.Sprintf("<%d>", journal.PriErr)
	}
	for line := range strings.SplitSeq("cpsd: "+err.Error(), "\n") {
		fmt.Fprintln(os.Stderr, priority+line)
	}
	notifyStatus("failed: " + err.Error())
}
