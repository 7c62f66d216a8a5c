package ctl

import (
	"testing"

	"github.com/alecthomas/kong"

	"cpsd/internal/daemon/config"
	"cpsd/tools/manual"
)

func TestManualHasEveryCommandAndFlag(t *testing.T) {
	program := kong.Must(&grammar{}, kong.Name("cpsctl"), kong.Vars{"config": config.DefaultPath}).Model
	manual.Table(t, "reference.md", "cpsctl", manual.Commands(program))
	manual.Table(t, "reference.md", "cpsctl-flags", manual.Flags(program))
}
