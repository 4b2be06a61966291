package roster

import "time"

var realPauses = rereadPauses

// SetPatient says whether Apply pauses before it reads again.
func SetPatient(patient bool) {
	if rereadPauses = realPauses; !patient {
		rereadPauses = make([]time.Duration, len(realPauses))
	}
}
