// Package ocb owns the radio: it takes a Wi-Fi card into 802.11 OCB mode over
// nl80211, keeps everything else on the host from sending on it, carries
// Ethernet frames to and from the air, and puts the host back as it was.
package ocb

import (
	"fmt"

	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// A Path is the way by which broadcasts reach the card. Both put the same
// bytes on the air. Unicast is injected, which fixes its rate and forbids
// retries, or else wrapped: see State.Wrapped. A frame under another address than
// the card's is injected where it can be, so that it has a sequence number of its own.
type Path string

// The paths.
const (
	PathAuto   Path = ""       // PathOCB if the radio offers it, else PathInject
	PathOCB    Path = "ocb"    // through the kernel's OCB interface
	PathInject Path = "inject" // as finished frames, through a monitor interface
)

// Config says which radio to use, and how.
type Config struct {
	// Interface is the name of the card's network interface.
	Interface string
	// Frequency is the centre of the channel, and Width is 10 or 20 MHz.
	Frequency, Width unit.MHz
	Rate             unit.Mbps
	// Power is the transmit power. The kernel holds it to the regulatory limit.
	Power unit.DBm
	Path  Path
	// ShortBackoff has EncodeVoice use the voice class. A radio that cannot inject
	// frames beside an OCB interface then stays off the air.
	ShortBackoff bool
}

func (c Config) check() *Problem {
	const cure = "correct the radio's settings"
	if err := (ofdm.Mode{Width: c.Width, Rate: c.Rate}).Check(); err != nil {
		return &Problem{BadConfig, err.Error(), cure}
	}
	switch {
	case c.Interface == "":
		return &Problem{BadConfig, "no interface is named", "name one of those that `iw dev` lists"}
	case c.Path != PathAuto && c.Path != PathOCB && c.Path != PathInject:
		return &Problem{BadConfig, fmt.Sprintf("there is no send path %q, only %q and %q", c.Path, PathOCB, PathInject), cure}
	case !(c.Power >= 0 && c.Power <= maxPower):
		return &Problem{BadConfig, fmt.Sprintf("the power is %g dBm, outside 0 to %d", c.Power, maxPower), cure}
	}
	return nil
}
