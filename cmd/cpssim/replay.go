package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"cpsd/internal/record"
	"cpsd/internal/record/replay"
)

type replayCommand struct {
	Files []string `arg:"" name:"file" help:"A recording: its file, or all its files, or their directory."`
	JSON  bool     `name:"json" help:"Print the counts as one JSON object."`
}

func (c *replayCommand) Run(ctx context.Context) error {
	files, err := record.InOrder(c.Files)
	if err != nil {
		return err
	}
	var p replay.Player
	for _, path := range files {
		err := record.ReadFile(path, func(e *record.Event) error { return cmp.Or(ctx.Err(), p.Take(e)) })
		if errors.Is(err, record.ErrCut) {
			warn([]string{err.Error() + ". All before that was replayed"})
		} else if err != nil {
			return err
		}
	}
	if p.Starts == 0 {
		return errors.New("the core's start is not in these files, so nothing can be replayed: give the recording's first file too, and all between")
	}
	if p.Skipped > 0 {
		warn([]string{fmt.Sprintf("%d events could not be replayed: they follow a gap, or a file that is missing", p.Skipped)})
	}
	if c.JSON {
		return json.NewEncoder(os.Stdout).Encode(p.Counts)
	}
	_, err = fmt.Printf("Replayed %.1f s, with %d fixes, and %d beacons and %d frames heard.\nAll %d decisions are the same, among them %d grants and %d beacons.\n",
		p.Seconds, p.Fixes, p.BeaconsHeard, p.FramesHeard, p.Decisions, p.Grants, p.Beacons)
	return err
}
