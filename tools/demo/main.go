// Demo drives a column of vehicles on hwsim radios twice, under plain 802.11p
// and under CPS, and compares what their applications received. scripts/demo
// runs it.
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

func main() {
	asJSON := flag.Bool("json", false, "print only the results, as JSON")
	stretch := flag.Int("stretch", 1, "slow slots, airtime and driving so many times")
	flag.Parse()
	var out io.Writer = os.Stdout
	if *asJSON {
		out = io.Discard
	}

	introduce(out, *stretch)
	var results struct {
		CSMA result `json:"csma"`
		CPS  result `json:"cps"`
	}
	ok := run(func(r *reporter) {
		cars := newColumn(r, *stretch)
		fmt.Fprint(out, "\n1. Plain 802.11p (mac = \"csma\"): send whenever the air sounds free\n")
		results.CSMA = cars.drive(config.CSMA, progress(out))
		fmt.Fprint(out, "\n2. CPS (mac = \"cps\"): find the neighbours, then send only in slots of one's own\n")
		results.CPS = cars.drive(config.CPS, progress(out))
	})
	if !ok {
		os.Exit(1)
	}
	compare(out, results.CSMA, results.CPS)
	if *asJSON && json.NewEncoder(os.Stdout).Encode(results) != nil {
		os.Exit(1)
	}
}

func introduce(out io.Writer, stretch int) {
	fmt.Fprintf(out, `%d cars drive in a column at %.0f km/h, about %.0f m apart. Each has its own radio on
the kernel's 802.11 stack, its own gpsd and cpsd, and a plain UDP program on cps0.

Goal:  %.0f%% of each car's frames reach every car within %.0f m.
Load:  %d bytes, %d times a second from each car, at random times. That is high: it
       takes that, and senders hidden from each other, for so few cars to collide.
`, vehicles, speed*3.6, spacing, 100*target, linkRange, frameBytes, framesPerSecond)
	if stretch > 1 {
		fmt.Fprintf(out, `Time:  slots, airtime and driving are stretched %d times together. The times and
       rates below are unstretched.
`, stretch)
	}
}

func progress(out io.Writer) func(time.Duration, result) {
	const width = 40
	return func(elapsed time.Duration, r result) {
		note, filled := "", int(r.PDR*width+0.5)
		if elapsed <= warmUp {
			note = "  (warm-up)"
		}
		fmt.Fprintf(out, "   %2.0f/%.0f s  [%s%s] %3.0f%% delivered%s\n", elapsed.Seconds(), (warmUp + measured).Seconds(),
			strings.Repeat("#", filled), strings.Repeat(".", width-filled), 100*r.PDR, note)
	}
}

func compare(out io.Writer, csma, cps result) {
	fmt.Fprintln(out)
	table := tabwriter.NewWriter(out, 0, 0, 4, ' ', 0)
	fmt.Fprintln(table, "\t802.11p\tCPS")
	fmt.Fprintf(table, "Delivery ratio\t%.1f%%\t%.1f%%\n", 100*csma.PDR, 100*cps.PDR)
	fmt.Fprintf(table, "Links that meet the %.0f%% target\t%d of %d\t%d of %d\n", 100*target, csma.LinksMet, csma.Links, cps.LinksMet, cps.Links)
	fmt.Fprintf(table, "Frames delivered a second, per link\t%.1f\t%.1f\n", csma.Delivered, cps.Delivered)
	fmt.Fprintf(table, "Worst gap\t%.0f ms\t%.0f ms\n", csma.WorstGap, cps.WorstGap)
	_ = table.Flush() // like the rest, it has nowhere to complain
	fmt.Fprintf(out, `
Counted by the programs on cps0 over the last %.0f s. A link is a pair within %.0f m
with %d frames or more. A frame that cpsd drops counts as lost.
`, measured.Seconds(), linkRange, linkFrames)
}
