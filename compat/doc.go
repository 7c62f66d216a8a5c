// Package compat holds the tests of what each release promises: that programs
// written against it keep working, and that its files and beacons are still read.
// They use only the built programs and the exported packages.
//
// Each folder testdata/COMMIT stands for one release, and never changes. These
// files in it are written by hand:
//
//	program/main.go     uses the exported packages
//	runs.txt            command lines that print JSON, and trace.xml for one of them
//	config/             configuration files (but for default.toml) and a key file
//	control.jsonl       control requests, each followed by a reply with every field
//	selftest-card.json  one card of cpsctl selftest --json, with every field
//	sweep.txt           the flags of a sweep
//
// The rest is what the release made of them, and core.zip, the source of its core,
// which runs beside this one. To add a release, copy the newest
// folder, add to those files what the release adds, check the release out, and run
//
//	go test ./compat -freeze NAME -from CHECKOUT
//
// internal/ctl/selftest/compat_test.go reads selftest-card.json.
// What only a running daemon can show is tested beside the daemon's fakes, in
// internal/daemon/compat_test.go. Freeze that in the release itself:
//
//	go test ./internal/daemon -run Released -freeze NAME
package compat
