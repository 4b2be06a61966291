//go:build !unix

package main

// allowReadInBackground does nothing, because only Unix stops a background job that reads from the terminal.
func allowReadInBackground() {}
