package ocb

import "time"

const (
	// retryInterval is the least time between attempts to join, and fullCheckInterval
	// between checks of the regulatory rules and the fence. Tuned: they trade recovery
	// time for cost, as the first reads all of /proc and the second a message for each channel.
	retryInterval     = 400 * time.Millisecond
	fullCheckInterval = 2 * time.Second

	// A card has stalled when it sends none of stallFrames frames, over
	// stallTime and stallCalls calls of Tend. Calls count because a process that was
	// stopped has yet to read its confirmations. Tuned: lower is sooner, and more often wrong.
	stallFrames = 2
	stallCalls  = 3
	stallTime   = 1500 * time.Millisecond

	// minFrameMemory, in bytes, is less than the kernel charges a socket for any frame:
	// its sk_buff and skb_shared_info alone take more.
	minFrameMemory = 256

	// narrowPowerCut, in dB, is what ieee80211_chandef_max_power takes off a rule's limit at 10 MHz.
	narrowPowerCut = 3

	// receiveBuffer, in bytes, holds about a second of a saturated channel.
	receiveBuffer = 2 << 20
	// maxPower, in dBm, is above every regulatory limit at 5.9 GHz.
	maxPower = 45
)
