package daemon

import (
	"testing"

	"github.com/alecthomas/kong"

	"cpsd/tools/manual"
)

func TestManualHasEveryFlag(t *testing.T) {
	manual.Table(t, "reference.md", "cpsd", manual.Flags(kong.Must(new(CLI), kong.Name("cpsd")).Model))
}
