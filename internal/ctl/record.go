package ctl

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"cpsd/internal/daemon/control"
	"cpsd/internal/record"
	"cpsd/internal/record/store"
)

type recordCommand struct {
	File     string        `arg:"" help:"The new file, such as car1.pcapng."`
	For      time.Duration `help:"Stop after this time, and not only at an interrupt." placeholder:"1h"`
	MaxSize  int64         `help:"Stop at this many megabytes." default:"2000" placeholder:"2000"`
	Payloads bool          `help:"Keep the payloads of data frames too."`
}

func (c *recordCommand) Help() string {
	return `A recording holds the positions of this node and of its neighbours, and no key. The node starts afresh, so that "cpssim replay" can follow it. ` +
		`If cpsd restarts, the recording goes on in the same file. "cpssim report" makes a page of it.`
}

func (c *recordCommand) Validate() error {
	if c.For < 0 || c.MaxSize < 1 || c.MaxSize > 1e6 {
		return errors.New("--for cannot be negative, and --max-size takes 1 to 1000000")
	}
	return nil
}

func (c *recordCommand) Run(ctx context.Context, in *invocation) (err error) {
	client := in.client()
	if _, err := client.Status(ctx); err != nil {
		return err
	}
	file, err := os.OpenFile(c.File, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s is there already: name a new file", c.File)
	} else if err != nil {
		return fmt.Errorf("cannot make the recording: %w", err)
	}
	if folder, err := os.Open(filepath.Dir(c.File)); err == nil { // so that the name outlasts a power cut
		_, _ = folder.Sync(), folder.Close()
	}
	out := &recording{file: file, room: c.MaxSize * 1e6}
	defer func() {
		if err = errors.Join(err, file.Sync(), file.Close()); out.written == 0 {
			_ = os.Remove(c.File) // it is empty
		} else {
			fmt.Fprintf(in.errs, "%s has %.1f MB.\n", c.File, float64(out.written)/1e6)
		}
	}()
	fmt.Fprintf(in.errs, "Recording to %s, with positions. Interrupt to stop.\n", c.File)
	ctx, cancel := cancelAfter(ctx, c.For)
	defer cancel()
	for ctx.Err() == nil {
		switch err := client.Record(ctx, c.Payloads, out); {
		case err == nil:
			out.partial = nil
		case out.failed != nil:
			return out.failed
		case ctx.Err() != nil:
		case out.written == 0 && !errors.Is(err, control.ErrNoDaemon):
			return err
		default: // cpsd is restarting
			time.Sleep(waitPoll)
		}
	}
	return nil
}

// A recording is a file that takes only whole blocks, so that another section can follow.
type recording struct {
	file          *os.File
	written, room int64
	partial       []byte
	synced        time.Time
	failed        error
}

func (r *recording) Write(p []byte) (int, error) {
	r.partial = append(r.partial, p...)
	whole := record.WholeBlocks(r.partial)
	if r.written+int64(whole) > r.room {
		r.failed = errors.New("the recording has reached --max-size, and stops: give a larger one, or set record.directory to keep the newest")
		return 0, r.failed
	}
	n, err := r.file.Write(r.partial[:whole])
	r.written, r.partial = r.written+int64(n), r.partial[:copy(r.partial, r.partial[whole:])]
	if err == nil && time.Since(r.synced) > store.Interval {
		r.synced, err = time.Now(), r.file.Sync()
	}
	if err != nil {
		r.failed = fmt.Errorf("the recording stops here, and what it has so far can be read: %w", err)
	}
	return len(p), r.failed
}
