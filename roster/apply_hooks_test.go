package roster

import "time"

var realConfirmDelays = confirmDelays

// SetPatient says whether Apply pauses before it reads again.
func SetConfirmDelays(enabled bool) {
	if confirmDelays = realConfirmDelays; !enabled {
		confirmDelays = make([]time.Duration, len(realConfirmDelays))
	}
}

// SetMaxListAge says when Apply reads a project again within a step, and returns the old value.
func SetMaxListAge(age time.Duration) (old time.Duration) {
	old, maxListAge = maxListAge, age
	return old
}
