package main

import "cmp"

// scope returns the flags that keep a suggested command on this run's team and address. They repeat
// the environment's settings too, because a variable may have been set for this one run.
func (a *app) scope() (flags []string) {
	if a.demo {
		return []string{"--demo"}
	}
	if a.command == "doctor" { // its output goes into bug reports, and so names no team or address
		return nil
	}
	url := cmp.Or(a.url, getenv("BIMPLUS_URL"))
	if _, err := canonicalURL(url); err == nil { // an invalid address may hold a password
		flags = append(flags, "--url", url)
	}
	if team := cmp.Or(a.team, getenv("BIMPLUS_TEAM")); team != "" {
		flags = append(flags, "--team", team)
	}
	return flags
}
