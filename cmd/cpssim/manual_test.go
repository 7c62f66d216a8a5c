package main

import (
	"testing"

	"github.com/alecthomas/kong"

	"cpsd/tools/manual"
)

func TestManualHasEveryCommandAndFlag(t *testing.T) {
	program := kong.Must(new(commands), kong.Name("cpssim")).Model
	manual.Table(t, "reference.md", "cpssim", manual.Commands(program))
	manual.Table(t, "reference.md", "cpssim-flags", manual.Flags(program))
}
