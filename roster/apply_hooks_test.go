package roster

import "time"

var (
	realConfirmDelays = confirmDelays
	realMaxLag        = maxLag
	RealMaxListAge    = maxListAge
)

// SetConfirmDelays turns the waits for a lagging read on or off.
func SetConfirmDelays(enabled bool) {
	if confirmDelays, maxLag = realConfirmDelays, realMaxLag; !enabled {
		confirmDelays, maxLag = make([]time.Duration, len(realConfirmDelays)), 0
	}
}

// SetMaxListAge sets maxListAge, and returns the old value.
func SetMaxListAge(age time.Duration) (old time.Duration) {
	old, maxListAge = maxListAge, age
	return old
}
