package ocb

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
