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

	"cpsd/internal/chatter"
)

func main() {
	var (
		self netip.Prefix
		load chatter.Load
	)
	flag.TextVar(&self, "address", self, "this host's IPv4 address and prefix length")
	flag.DurationVar(&load.Period, "period", 100*time.Millisecond, "mean time between frames")
	flag.IntVar(&load.Bytes, "bytes", 1500, "size of each IP packet")
	every := flag.Duration("report", time.Second, "time between reports")
	flag.Parse()

	talker, err := chatter.Start(self, load)
	if err != nil {
		log.Fatal(err)
	}
	var told chatter.Log
	for range time.Tick(*every) {
		all := talker.Log()
		news := chatter.Log{Sent: all.Sent[len(told.Sent):], Heard: all.Heard[len(told.Heard):]}
		if err := json.NewEncoder(os.Stdout).Encode(news); err != nil {
			log.Fatal(err)
		}
		told = all
	}
}
