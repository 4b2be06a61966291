// Package safefile replaces a file whole, or not at all.
package safefile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

// Permissions for [Replace].
const (
	Private fs.FileMode = 0o600 // for the owner only, whatever the old file's mode was
	Shared  fs.FileMode = 0o666 // the old file's mode, or what the umask allows for a new file
)

// Replace gives the file at path the content that write produces. After an
// error or a crash, the old file is as it was. A symbolic link is followed.
func Replace(path string, perm fs.FileMode, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := Check(path, perm)
	if err != nil {
		return err
	}
	keepMode := old != nil && perm == Shared
	if keepMode {
		perm = old.Mode().Perm()
	}
	temp, err := os.OpenFile(filepath.Join(filepath.Dir(path), "."+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return withoutTempName(err)
	}
	defer os.Remove(temp.Name())
	if keepMode {
		_ = temp.Chmod(perm) // restores what the umask removed; not every file system supports it
	}
	if err := writeAndClose(temp, write); err != nil {
		return withoutTempName(err)
	}
	if err := WhenFree(func() error { return os.Rename(temp.Name(), path) }); err != nil {
		return withoutTempName(err)
	}
	// Sync the folder, or a power cut could bring back the old file.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync() // not every system can sync a folder
		_ = dir.Close()
	}
	return nil
}

// Check returns an error if [Replace] would refuse what is at path: a folder, a
// device, a pipe, a socket, or a [Shared] file that may not be written. Otherwise
// it describes the old file, and returns nil if there is none.
func Check(path string, perm fs.FileMode) (fs.FileInfo, error) {
	old, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, nil //nolint:nilerr // creating the file reports the cause
	case !isFile(old.Mode()):
		return nil, errors.New("it is a folder or a device, not a file")
	case perm == Shared && isReadOnly(path, old.Mode()):
		return nil, errors.New("it is read-only")
	}
	return old, nil
}

// isFile also accepts an irregular file, which is how Go sees a file in OneDrive on Windows.
func isFile(mode fs.FileMode) bool {
	return mode&(fs.ModeDir|fs.ModeDevice|fs.ModeCharDevice|fs.ModeNamedPipe|fs.ModeSocket) == 0
}

// isReadOnly is needed because a rename replaces a file whatever its permissions are.
func isReadOnly(path string, mode fs.FileMode) bool {
	if mode&0o222 == 0 { // the system would let root write to it
		return true
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0) //nolint:gosec // the caller chooses the file
	if err == nil {
		_ = file.Close()
	}
	return errors.Is(err, fs.ErrPermission)
}

func writeAndClose(file *os.File, write func(io.Writer) error) error {
	defer file.Close()
	buffer := bufio.NewWriter(file)
	if err := write(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	return file.Close()
}

// withoutTempName returns the cause of a file error, because the temporary file's name means nothing
// to the user.
func withoutTempName(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}

// WhenFree retries op for up to half a second on Windows. There, a file cannot be replaced while a
// reader or a virus scanner has it open, and cannot be opened while it is being replaced.
func WhenFree(op func() error) error {
	for tries := 1; ; tries++ {
		err := op()
		if err == nil || runtime.GOOS != "windows" || errors.Is(err, fs.ErrNotExist) || tries == 25 {
			return err
		}
		time.Sleep(20 * time.Millisecond)
	}
}
