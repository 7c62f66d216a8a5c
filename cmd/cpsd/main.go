// Command cpsd lets frames onto an 802.11 OCB radio only in the slots that
// Cyber-Physical Scheduling grants.
package main

import (
	"os"

	"cpsd/internal/daemon"
)

func main() { os.Exit(daemon.Main(os.Args[1:])) }
