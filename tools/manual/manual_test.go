package manual

import (
	"testing"

	"cpsd/cps"
)

func TestManualListsEveryMechanism(t *testing.T) {
	Annotated(t, "protocol.md", "mechanisms", "What it does", Names("Name", cps.Mechanisms()))
}

func TestManualListsEveryRejection(t *testing.T) {
	Annotated(t, "beacons.md", "rejections", "The beacon", Names("Reason", cps.Rejections()))
}
