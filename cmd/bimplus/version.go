package main

import "runtime/debug"

var releaseVersion string // set by the release build, with -ldflags "-X main.releaseVersion=..."

func version() string {
	if releaseVersion != "" {
		return releaseVersion
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
