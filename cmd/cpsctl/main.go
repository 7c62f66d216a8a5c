// Cpsctl asks a running cpsd how it is doing, and checks the machine that it runs on.
package main

import (
	"os"

	"cpsd/internal/ctl"
)

func main() { os.Exit(ctl.Main(os.Args[1:], os.Stdout, os.Stderr)) }
