package report

import (
	"maps"
	"slices"
	"testing"

	"cpsd/internal/daemon/receive"
	"cpsd/tools/manual"
)

func TestManualListsEveryReasonToLoseAFrame(t *testing.T) {
	frames := (&Counts{Received: new(receive.Frames)}).Frames()
	manual.Annotated(t, "reference.md", "dropped", "The offered frame", manual.Names("Dropped as", slices.Sorted(maps.Keys(frames.Dropped))))
	manual.Annotated(t, "reference.md", "discarded", "The received frame", manual.Names("Discarded as", slices.Sorted(maps.Keys(frames.Discarded))))
}
