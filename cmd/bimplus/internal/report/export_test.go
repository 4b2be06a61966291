package report

import "github.com/bimplus-go/bimplus/access"

// Findings returns each finding as a line that begins with the kind of its concern.
func Findings(s *access.Snapshot) (lines []string) {
	for _, c := range newOverview(s, Options{}).concerns() {
		for _, f := range c.Findings {
			lines = append(lines, c.Kind+" "+f.String())
		}
	}
	return lines
}
