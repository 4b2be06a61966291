// Package manual reads the README and the other docs, so that tests can check them.
package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// A Page is one Markdown file.
type Page struct{ Path, Text string }

// A Block is a fenced block of code.
type Block struct{ Language, Text string }

// Pages returns every page of the module whose top folder is root.
func Pages(t *testing.T, root string) (pages []Page) {
	t.Helper()
	for _, pattern := range []string{"*.md", "docs/*.md"} {
		paths, err := filepath.Glob(filepath.Join(root, pattern))
		require.NoError(t, err)
		require.NotEmpty(t, paths)
		for _, path := range paths {
			text, err := os.ReadFile(path) //nolint:gosec // our own docs
			require.NoError(t, err)
			pages = append(pages, Page{path, strings.ReplaceAll(string(text), "\r\n", "\n")})
		}
	}
	return pages
}

var fence = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")

// Blocks returns the page's blocks in order.
func (p Page) Blocks() (blocks []Block) {
	for _, m := range fence.FindAllStringSubmatch(p.Text, -1) {
		blocks = append(blocks, Block{m[1], m[2]})
	}
	return blocks
}

// Prose returns the page without its blocks.
func (p Page) Prose() string { return fence.ReplaceAllString(p.Text, "") }

var word = regexp.MustCompile(`"([^"]*)"|'([^']*)'|(\S+)`)

// Commands returns the words of each line of a shell block, up to a comment or
// a redirection. A console block has one command, and the output that it gives.
func (b Block) Commands() (commands [][]string, output string) {
	lines := b.Text
	switch b.Language {
	case "sh":
	case "console":
		lines, output, _ = strings.Cut(strings.TrimPrefix(b.Text, "$ "), "\n")
	default:
		return nil, ""
	}
	for line := range strings.Lines(lines) {
		var words []string
		for _, m := range word.FindAllStringSubmatch(line, -1) {
			if m[3] == "#" || m[3] == ">" {
				break
			}
			words = append(words, m[1]+m[2]+m[3])
		}
		if len(words) > 0 {
			commands = append(commands, words)
		}
	}
	return commands, output
}
