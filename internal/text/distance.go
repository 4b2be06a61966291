package text

// EditDistance counts the characters to add, remove or replace to make one text
// of the other, up to limit. Texts too long to be names count as limit, which
// bounds the work.
func EditDistance(from, to string, limit int) int {
	a, b := []rune(from), []rune(to)
	if len(a) > 256 || max(len(a)-len(b), len(b)-len(a)) >= limit {
		return limit
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] { // addresses often end alike
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return min(row[len(b)], limit)
}
