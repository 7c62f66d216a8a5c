// Talk is the demo's application, one on each vehicle: an ordinary UDP sender
// and receiver. Now and then it prints what is new in its log, as a JSON line.
package main

import (
	"encoding/json"
	"flag"
	"log"
	"net/netip"
	"os"
	"time"

	"cpsd/internal/testbed/loadgen"
)

func main() {
	var (
		self netip.Prefix
		load loadgen.Load
	)
	flag.TextVar(&self, "address", self, "this host's IPv4 address and prefix length")
	flag.DurationVar(&load.Period, "period", 100*time.Millisecond, "mean time between frames")
	flag.IntVar(&load.Bytes, "bytes", 1500, "size of each IP packet")
	every := flag.Duration("report", time.Second, "time between reports")
	flag.Parse()

	generator, err := loadgen.Start(self, load)
	if err != nil {
		log.Fatal(err)
	}
	var printed loadgen.Log
	for range time.Tick(*every) {
		all := generator.Log()
		news := loadgen.Log{Sent: all.Sent[len(printed.Sent):], Received: all.Received[len(printed.Received):]}
		if err := json.NewEncoder(os.Stdout).Encode(news); err != nil {
			log.Fatal(err)
		}
		printed = all
	}
}
