package main

import "runtime/debug"

// release is set by scripts/release, through the linker.
var release string

// version names this build: the release, or else what Go has recorded of the commit.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && release == "" {
		return info.Main.Version
	}
	return release
}
