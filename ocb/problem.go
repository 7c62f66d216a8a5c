package ocb

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"
)

// A Cause names a kind of problem with the radio.
type Cause string

// The causes. The first three are fatal, and the rest can end while a program waits.
const (
	BadConfig   Cause = "bad_config"   // settings that no radio could meet
	NoPrivilege Cause = "no_privilege" // CAP_NET_ADMIN or CAP_NET_RAW is missing
	Locked      Cause = "locked"       // another Radio, in any process, has the card

	Missing     Cause = "missing"     // no such wireless interface
	Unsupported Cause = "unsupported" // the driver lacks OCB, the width or the frequency
	Forbidden   Cause = "forbidden"   // the regulatory rules forbid sending on the channel
	Blocked     Cause = "rfkill"      // rfkill is set
	Busy        Cause = "busy"        // another program or interface holds the card
	LinkDown    Cause = "link_down"   // something took the link down or undid its set-up
	Stalled     Cause = "stalled"     // frames are taken and never leave
	Failed      Cause = "failed"      // any other error from the kernel
)

// A Problem says why the radio cannot be used, and what to do about it.
type Problem struct {
	Cause        Cause
	Detail, Cure string
}

func (p *Problem) Error() string { return p.Detail + ": " + p.Cure }

// Fatal says that waiting will not help.
func (p *Problem) Fatal() bool {
	return p.Cause == BadConfig || p.Cause == NoPrivilege || p.Cause == Locked
}

// failure describes an error from the kernel, met while doing something.
func failure(doing string, err error) *Problem {
	detail := fmt.Sprintf("cannot %s (%v)", doing, err)
	switch {
	case errors.Is(err, unix.EPERM), errors.Is(err, unix.EACCES):
		return &Problem{NoPrivilege, detail, curePrivilege}
	case errors.Is(err, unix.ENODEV), errors.Is(err, unix.ENXIO):
		return &Problem{Missing, detail, "the radio has gone; put it back"}
	case errors.Is(err, unix.ERFKILL):
		return &Problem{Blocked, detail, cureRfkill}
	case errors.Is(err, unix.EBUSY):
		return &Problem{Busy, detail, "another program or interface holds the radio; stop NetworkManager, wpa_supplicant or hostapd from using it"}
	case errors.Is(err, unix.EOPNOTSUPP):
		return &Problem{Unsupported, detail, "the driver lacks this; use an ath9k card"}
	}
	return &Problem{Failed, detail, "see `dmesg` for the driver's reason"}
}

const (
	curePrivilege = "run as root, or with CAP_NET_ADMIN and CAP_NET_RAW"
	cureRfkill    = "run `rfkill unblock wifi`"
)

// refusesOCB describes a driver that lists OCB mode and then refuses it.
func refusesOCB(driver string) *Problem {
	return &Problem{
		Unsupported, fmt.Sprintf("the driver %s claims OCB mode and lacks it", driver),
		fmt.Sprintf("use an ath9k card, or try the send path %q at a width of 20 MHz", PathInject),
	}
}
