package ocb

import "testing"

// IgnoreRules lets a test's radios join a channel that is for listening only. There
// the kernel drops injected frames and sends the OCB interface's, by the very test
// that the CTU-IIG patches extend to their OCB-only channels.
func IgnoreRules(t *testing.T) {
	was := checkCard
	checkCard = func(abilities, Config) []Finding { return nil }
	t.Cleanup(func() { checkCard = was })
}
