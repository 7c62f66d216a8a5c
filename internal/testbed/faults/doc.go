// Package faults owns the tests that break a running cpsd on hwsim radios, and
// time its recovery. scripts/test runs each fault once, and scripts/soak draws
// them at random for an hour. Its other code reads and makes up beacons, for
// these tests and the daemon's.
package faults
