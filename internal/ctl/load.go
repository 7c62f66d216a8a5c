package ctl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"cpsd/internal/cli/format"
	"cpsd/internal/ctl/testload"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/sim/load"
)

type loadCommand struct {
	Shape string        `arg:"" optional:"" help:"cam: 1 to 10 frames a second as the node moves, of 200 to 455 bytes. bsm, the default: ten of 190 or 300."`
	Bytes int           `help:"Send frames of this size instead." placeholder:"300"`
	Rate  float64       `help:"Send this many a second instead." placeholder:"10"`
	For   time.Duration `help:"Stop after this time, and not only at an interrupt." placeholder:"1h"`
	JSON  bool          `help:"Print one JSON object."`
}

func (c *loadCommand) Help() string {
	return "Run it as root on each node. At its end it says how many of the others' frames came. A new frame replaces an unsent one."
}

func (c *loadCommand) Validate() error {
	switch given := c.Bytes != 0 || c.Rate != 0; {
	case c.Shape != "" && load.Name(c.Shape) != load.CAM && load.Name(c.Shape) != load.BSM:
		return fmt.Errorf("there is no shape %q: choose cam or bsm, or give --bytes and --rate", c.Shape)
	case c.Shape != "" && given:
		return errors.New("a shape has its own sizes and times: leave out --bytes and --rate")
	case c.Bytes != 0 && c.Bytes < ether.MinTestBytes, c.Rate != 0 && !(c.Rate >= 0.1 && c.Rate <= 1000), c.For < 0:
		return fmt.Errorf("--bytes takes %d or more, --rate 0.1 to 1000, and --for no negative time", ether.MinTestBytes)
	}
	return nil
}

func (c *loadCommand) Run(ctx context.Context, in *invocation) error {
	o := testload.Options{Shape: load.Name(c.Shape), Status: in.client().Status}
	if c.Bytes != 0 || c.Rate != 0 {
		o.Bytes, o.Period = cmp.Or(c.Bytes, 300), time.Duration(float64(time.Second)/cmp.Or(c.Rate, 10))
	} else if o.Shape == "" {
		o.Shape = load.BSM
	}
	ctx, cancel := cancelAfter(ctx, c.For)
	defer cancel()
	r, err := testload.Run(ctx, o)
	if err != nil {
		return err
	} else if c.JSON {
		return writeJSON(in.out, r)
	}
	p := &page{}
	if p.line("%s made.", format.Count(r.Made, "frame")); r.Refused > 0 {
		p.line("%d of them found the device down.", r.Refused)
	}
	rows := [][]string{{"FROM", "MADE", "RECEIVED", "DELIVERY"}}
	for _, s := range r.Senders {
		rows = append(rows, []string{s.Address, strconv.Itoa(s.Made), strconv.Itoa(s.Received), format.Percent(float64(s.Received) / float64(s.Made))})
	}
	if len(r.Senders) == 0 {
		p.line(`No other node's test frame came. Run "cpsctl load" there too.`)
	} else {
		p.table("lrrr", rows)
	}
	return p.writeTo(in.out)
}
