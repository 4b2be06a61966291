// Package journal records what the command writes, so that it can be listed and
// undone even after a crash.
//
// Each team at each address has a folder, and each run a file in it, named after
// the run's number. This is a stored format; file.go describes it.
package journal

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/bimplus-go/bimplus/internal/safefile"
)

// Kept is how many runs a journal keeps.
const Kept = 1000

const (
	suffix      = ".jsonl"
	counterFile = "last" // holds the newest number, so that it is not used again if its file is deleted
)

// A Journal holds the runs for one team at one address. Hold its lock to change it.
type Journal struct{ dir, url, team string }

// New returns the journal of a team, in a folder below root. It neither reads nor creates a file.
func New(root, url, team string) *Journal {
	key := sha256.Sum256([]byte(url + "\n" + team))
	return &Journal{filepath.Join(root, fmt.Sprintf("%x", key[:8])), url, team}
}

// Newest returns the number of the newest run, whose file may have been deleted. It returns 0 if
// there has been no run.
func (j *Journal) Newest() (int, error) {
	numbers, err := j.runNumbers()
	return j.newestOf(numbers), err
}

func (j *Journal) newestOf(numbers []int) int {
	data, _ := os.ReadFile(filepath.Join(j.dir, counterFile)) // without it, the files' names decide
	counter, _ := strconv.Atoi(string(data))
	return slices.Max(slices.Concat(numbers, []int{counter, 0}))
}

// Runs reads the runs one at a time, the newest first. It includes damaged ones: see [Run.Damage].
func (j *Journal) Runs() (iter.Seq[*Run], error) {
	numbers, err := j.runNumbers()
	return func(yield func(*Run) bool) {
		for _, n := range slices.Backward(numbers) {
			if run := j.Read(n); run != nil && !yield(run) {
				return
			}
		}
	}, err
}

func (j *Journal) path(number int) string { return filepath.Join(j.dir, strconv.Itoa(number)+suffix) }

// runNumbers returns the numbers of the stored runs, oldest first.
func (j *Journal) runNumbers() ([]int, error) {
	entries, err := os.ReadDir(j.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var numbers []int
	for _, entry := range entries {
		name, isRun := strings.CutSuffix(entry.Name(), suffix)
		if n, err := strconv.Atoi(name); isRun && err == nil && n > 0 {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	return numbers, nil
}

// setNewest stores the newest run's number.
func (j *Journal) setNewest(number int) error {
	return safefile.Replace(filepath.Join(j.dir, counterFile), safefile.Private, func(w io.Writer) error {
		_, err := fmt.Fprint(w, number)
		return err
	})
}
