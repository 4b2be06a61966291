package manual_test

import (
	"bufio"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/internal/testkit/manual"
)

const root = "../../.."

func withoutIndents(code string) string {
	return regexp.MustCompile(`(?m)^[ \t]+|\r`).ReplaceAllString("\n"+code, "")
}

// goFiles returns the text of every Go file in the module.
func goFiles(t *testing.T) string {
	var all strings.Builder
	require.NoError(t, filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") {
			return err
		}
		text, err := os.ReadFile(path)
		all.Write(text)
		return err
	}))
	return withoutIndents(all.String())
}

func build(t *testing.T, target string) string {
	program := filepath.Join(t.TempDir(), "program.exe")
	cmd := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", program, target)
	cmd.Dir = root
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return program
}

func TestGoBlocksCompile(t *testing.T) {
	code, checked := goFiles(t), 0
	for _, page := range manual.Pages(t, root) {
		for _, block := range page.Blocks() {
			if block.Language != "go" {
				continue
			}
			checked++
			if strings.HasPrefix(block.Text, "package main") {
				file := filepath.Join(t.TempDir(), "main.go")
				require.NoError(t, os.WriteFile(file, []byte(block.Text), 0o600))
				build(t, file)
				_, body, _ := strings.Cut(block.Text, "func main() {\n")
				body, _, _ = strings.Cut(body, "\n}\n")
				if !strings.Contains(code, withoutIndents(body)) {
					t.Errorf("%s: the function main is no copy of an Example", page.Path)
				}
			} else if !strings.Contains(code, withoutIndents(block.Text)) {
				t.Errorf("%s: no Go file has these lines:\n%s", page.Path, block.Text)
			}
		}
	}
	assert.NotZero(t, checked)
}

// The command's own tests run the "bimplus" lines, and .ci/run the lines that install and test.
func TestGoCommandsRun(t *testing.T) {
	faketest.Setenv(t, faketest.Start(t, bimplustest.WithDemoTeam()))
	code, built := goFiles(t), map[string]string{}
	for _, page := range manual.Pages(t, root) {
		for _, block := range page.Blocks() {
			commands, _ := block.Commands()
			for _, words := range commands {
				switch strings.Join(words[:min(2, len(words))], " ") {
				case "go run":
					if built[words[2]] == "" {
						built[words[2]] = build(t, words[2])
					}
					runExample(t, built[words[2]], words)
				case "go test":
					assertTargetsExist(t, code, words)
				}
			}
		}
	}
	assert.Contains(t, built, "./examples/quickstart")
}

func runExample(t *testing.T, program string, words []string) {
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), program, words[3:]...)
	cmd.Dir, cmd.Stderr = root, &stderr
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if strings.Contains(lines.Text(), "curl ") { // a server, which is now ready
			require.NoError(t, cmd.Process.Kill())
			_, _ = io.Copy(io.Discard, stdout)
			_ = cmd.Wait()
			return
		}
	}
	assert.NoError(t, cmd.Wait(), "%q: %s", words, &stderr)
}

func assertTargetsExist(t *testing.T, code string, words []string) {
	for i, word := range words[1:] {
		if slices.Contains([]string{"-bench", "-fuzz"}, words[i]) {
			name, _, _ := strings.Cut(word, "/")
			assert.True(t, regexp.MustCompile(`\nfunc (Benchmark)?`+name).MatchString(code), "%q names no function", words)
		} else if strings.HasPrefix(word, "./") {
			assert.DirExists(t, filepath.Join(root, strings.TrimSuffix(word, "...")), words)
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages, anchors := manual.Pages(t, root), map[string][]string{}
	for _, page := range pages {
		for _, m := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page.Prose(), -1) {
			plain := regexp.MustCompile(`[^\pL\pN _-]`).ReplaceAllString(strings.ToLower(m[1]), "")
			anchors[page.Path] = append(anchors[page.Path], strings.ReplaceAll(plain, " ", "-"))
		}
	}
	for _, page := range pages {
		for _, m := range regexp.MustCompile(`\]\(([^:)#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(page.Prose(), -1) {
			target := page.Path
			if m[1] != "" {
				target = filepath.Join(filepath.Dir(page.Path), m[1])
			}
			_, err := os.Stat(target)
			assert.NoError(t, err, page.Path)
			if m[2] != "" {
				assert.Contains(t, anchors[target], m[2], "%s links to %s", page.Path, m[0])
			}
		}
	}
}
