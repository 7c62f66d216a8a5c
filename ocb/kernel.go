package ocb

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// A kernel is a version of Linux. The zero value is one that could not be read.
type kernel struct{ major, minor int }

var (
	// oldestKernel brought OCB mode.
	oldestKernel = kernel{3, 19}
	// injectedRateKernel is the first that heeds the rate of an injected frame.
	injectedRateKernel = kernel{4, 6}
	// idleResetKernel is the first whose ath9k resets a card that receives little: see its link.c.
	idleResetKernel = kernel{6, 14}
	// newestKernel is the last with 10 MHz channels.
	newestKernel = kernel{7, 1}
)

func runningKernel() kernel {
	var name unix.Utsname
	_ = unix.Uname(&name) // it fails only on a bad pointer
	return parseKernel(unix.ByteSliceToString(name.Release[:]))
}

func parseKernel(release string) (k kernel) {
	if _, err := fmt.Sscanf(release, "%d.%d", &k.major, &k.minor); err != nil {
		return kernel{}
	}
	return k
}

func (k kernel) String() string { return fmt.Sprintf("Linux %d.%d", k.major, k.minor) }

func (k kernel) before(o kernel) bool {
	return k != kernel{} && (k.major < o.major || k.major == o.major && k.minor < o.minor)
}

func (a abilities) checkKernel(cfg Config) Finding {
	const upgrade = "use a later kernel: cpsd is tested on Linux 6.1"
	k := a.kernel
	f := Finding{Check: "kernel", Detail: fmt.Sprintf("%v has all that cpsd needs", k)}
	switch {
	case k == kernel{}:
		f.Detail = "its version cannot be read, and is not checked"
	case k.before(oldestKernel):
		return f.fail(Unsupported, fmt.Sprintf("%v is older than %v, which brought OCB mode", k, oldestKernel), upgrade)
	case k.before(injectedRateKernel) && a.path(cfg) == PathInject:
		return f.warn(Unsupported, fmt.Sprintf("%v ignores the rate of injected frames, so they may outlast their slots", k), upgrade)
	case k.before(injectedRateKernel):
		return f.warn(Unsupported, wrapNotice(a.whyWrap(cfg)), upgrade)
	case newestKernel.before(k):
		return f.warn(Unsupported, fmt.Sprintf("%v is newer than %v, the last that is expected to have 10 MHz channels", k, newestKernel), cureSelftest)
	case a.driver == "ath9k" && !k.before(idleResetKernel):
		return f.warn(Unsupported, fmt.Sprintf("on %v ath9k resets the card every 4 s while it receives less than a frame a second, and frames may then be lost", k),
			"none is needed while neighbours send; for a lone node, use a kernel before "+idleResetKernel.String())
	}
	return f
}
