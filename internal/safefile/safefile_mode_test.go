package safefile

import (
	"io/fs"
	"testing"

	"github.com/stretchr/testify/assert"
)

// A test cannot create a file in OneDrive, so this checks the mode that Go reports for one.
func TestOnlyFoldersDevicesPipesAndSocketsAreRefused(t *testing.T) {
	assert.True(t, isFile(fs.ModeIrregular|0o666))
	for _, mode := range []fs.FileMode{fs.ModeDir, fs.ModeDir | fs.ModeIrregular, fs.ModeDevice, fs.ModeNamedPipe, fs.ModeSocket} {
		assert.False(t, isFile(mode), mode)
	}
}
