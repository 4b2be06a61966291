package roster

import "time"

var (
	realConfirmDelays = confirmDelays
	RealMaxListAge    = maxListAge
)

// SetConfirmDelays turns the waits between confirming reads on or off.
func SetConfirmDelays(enabled bool) {
	if confirmDelays = realConfirmDelays; !enabled {
		confirmDelays = make([]time.Duration, len(realConfirmDelays))
	}
}

// SetMaxListAge sets maxListAge, and returns the old value.
func SetMaxListAge(age time.Duration) (old time.Duration) {
	old, maxListAge = maxListAge, age
	return old
}
