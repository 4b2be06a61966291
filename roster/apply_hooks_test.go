package roster

import "time"

var realPauses = rereadPauses

// SetPatient says whether Apply pauses before it reads again.
func SetPatient(patient bool) {
	if rereadPauses = realPauses; !patient {
		rereadPauses = make([]time.Duration, len(realPauses))
	}
}

// SetMaxListAge says when Apply reads a project again within a step, and returns the old value.
func SetMaxListAge(age time.Duration) (old time.Duration) {
	old, maxListAge = maxListAge, age
	return old
}
