// Package version owns the version that the programs report.
package version

import "runtime/debug"

// release is set when packages are built, with
// -ldflags "-X cpsd/internal/cli/version.release=1.2.3".
var release string

// String returns the release, or else what the Go tool recorded of the commit.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
