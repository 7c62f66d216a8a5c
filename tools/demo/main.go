// Demo drives a column of vehicles on hwsim radios twice, under plain 802.11p
// and under CPS, each on a quiet channel and then a crowded one. It compares what
// their applications received, and ends with a report on the drives. scripts/demo runs it.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"cpsd/internal/daemon/config"
)

// A comparison is one leg under both MACs.
type comparison struct {
	CSMA result `json:"csma"`
	CPS  result `json:"cps"`
}

func main() {
	asJSON := flag.Bool("json", false, "print only the results, as JSON")
	stretch := flag.Int("stretch", 1, "slow slots, airtime and driving so many times")
	page := flag.String("report", "drive.html", "write the report on the drives to this file")
	flag.Parse()
	var out io.Writer = os.Stdout
	if *asJSON {
		out = io.Discard
	}

	introduce(out, *stretch)
	var results struct {
		comparison            // of the crowded leg
		Quiet      comparison `json:"quiet"`
		Report     checks     `json:"report"`
	}
	ok := run(func(r *reporter) {
		cars := newColumn(r, *stretch)
		fmt.Fprint(out, "\n1. Plain 802.11p (mac = \"csma\"): send whenever the air sounds free\n")
		results.Quiet.CSMA, results.CSMA = cars.drive(config.CSMA, progress(out))
		fmt.Fprint(out, "\n2. CPS (mac = \"cps\"): the same while that keeps the goal, and otherwise in slots\n")
		results.Quiet.CPS, results.CPS = cars.drive(config.CPS, progress(out))
		results.Report = cars.report(*page)
	})
	if !ok {
		os.Exit(1)
	}
	compare(out, quiet, results.Quiet)
	compare(out, crowded, results.comparison)
	fmt.Fprintf(out, `
Counted by the programs on cps0, after the warm-up. A link is a pair within %.0f m.
A frame that cpsd drops counts as lost.
`, linkRange)
	results.Report.write(out, *page)
	if *asJSON && json.NewEncoder(os.Stdout).Encode(results) != nil {
		os.Exit(1)
	}
}

func introduce(out io.Writer, stretch int) {
	fmt.Fprintf(out, `%d cars drive in a column at %.0f km/h, about %.0f m apart. Each has its own radio on
the kernel's 802.11 stack, its own gpsd and cpsd, and a plain UDP program on cps0.

Goal:     %.0f%% of each car's frames reach every car within %.0f m.
Quiet:    %d bytes, %d times a second from each car, at random times.
Crowded:  then %d bytes, %d times a second. That is high: it takes that, and senders
          hidden from each other, for so few cars to collide.
`, vehicles, speed*3.6, spacing, 100*target, linkRange, quiet.frameBytes, quiet.framesPerSecond, crowded.frameBytes, crowded.framesPerSecond)
	if stretch > 1 {
		fmt.Fprintf(out, `Time:     slots, airtime and driving are stretched %d times together. The times and
          rates below are unstretched.
`, stretch)
	}
}

func progress(out io.Writer) watcher {
	const width = 20
	return func(l leg, elapsed time.Duration, r result) {
		note, filled := "", int(r.PDR*width+0.5)
		if elapsed <= l.warmUp {
			note = "  (warm-up)"
		}
		fmt.Fprintf(out, "   %-7s %.0f/%.0f s  [%s%s] %3.0f%% in %4.1f ms, %d in slots%s\n", l.name, elapsed.Seconds(), (l.warmUp + l.measured).Seconds(),
			strings.Repeat("#", filled), strings.Repeat(".", width-filled), 100*r.PDR, r.Delay, r.InSlots, note)
	}
}

func compare(out io.Writer, l leg, c comparison) {
	csma, cps := c.CSMA, c.CPS
	fmt.Fprintln(out)
	table := tabwriter.NewWriter(out, 12, 0, 4, ' ', 0)
	fmt.Fprintln(table, l.name+"\t802.11p\tCPS")
	fmt.Fprintf(table, "Delivery ratio\t%.1f%%\t%.1f%%\n", 100*csma.PDR, 100*cps.PDR)
	fmt.Fprintf(table, "Links that meet the %.0f%% target\t%d of %d\t%d of %d\n", 100*target, csma.LinksMet, csma.Links, cps.LinksMet, cps.Links)
	fmt.Fprintf(table, "Frames delivered a second, per link\t%.1f\t%.1f\n", csma.Delivered, cps.Delivered)
	fmt.Fprintf(table, "Median delay\t%.1f ms\t%.1f ms\n", csma.Delay, cps.Delay)
	fmt.Fprintf(table, "Worst gap\t%.0f ms\t%.0f ms\n", csma.WorstGap, cps.WorstGap)
	fmt.Fprintf(table, "Cars in slots at the end\t%d\t%d\n", csma.InSlots, cps.InSlots)
	_ = table.Flush() // like the rest, it has nowhere to complain
}
