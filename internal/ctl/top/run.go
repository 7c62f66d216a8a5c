// Package top owns the live view of a node in a terminal.
package top

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/gdamore/tcell/v2"
	"golang.org/x/term"

	"cpsd/internal/daemon/control"
)

// A snapshot is all that one picture shows, or else why the daemon gave none.
type snapshot struct {
	status    control.Status
	neighbors control.Neighbors
	links     control.Links
	slots     control.Slots
	err       error
}

func fetch(ctx context.Context, client control.Client) *snapshot {
	// Time out early, so that a hung daemon's last picture does not pass for live.
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	s := &snapshot{}
	if s.status, s.err = client.Status(ctx); s.err == nil {
		s.neighbors, s.err = client.Neighbors(ctx)
	}
	if s.err == nil {
		s.links, s.err = client.Links(ctx)
	}
	if s.err == nil {
		s.slots, s.err = client.Slots(ctx)
	}
	return s
}

// Run shows the node until the user quits or ctx ends. It survives a restart of the daemon.
func Run(ctx context.Context, client control.Client, interval time.Duration) error {
	if !term.IsTerminal(int(os.Stdout.Fd())) {
		return errors.New(`top needs a terminal: over ssh use -t, and for a log use "cpsctl status --watch"`)
	}
	screen, err := tcell.NewScreen()
	if err == nil {
		err = screen.Init()
	}
	if err != nil {
		return fmt.Errorf("cannot use this terminal (%w): try TERM=xterm", err)
	}
	defer screen.Fini()

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	events, snapshots := make(chan tcell.Event), make(chan *snapshot)
	go screen.ChannelEvents(events, ctx.Done())
	go func() {
		for ctx.Err() == nil {
			select {
			case snapshots <- fetch(ctx, client):
				time.Sleep(interval)
			case <-ctx.Done():
			}
		}
	}()

	for shown := (&snapshot{err: errors.New("asking cpsd")}); ; {
		draw(screen, shown)
		screen.Show()
		select {
		case shown = <-snapshots:
		case event, open := <-events:
			switch event := event.(type) {
			case *tcell.EventKey:
				if event.Rune() == 'q' || event.Key() == tcell.KeyEscape || event.Key() == tcell.KeyCtrlC {
					return nil
				}
			case *tcell.EventResize:
				screen.Sync()
			case *tcell.EventError:
				return fmt.Errorf("lost the terminal: %w", event)
			}
			if !open {
				return nil
			}
		}
	}
}
