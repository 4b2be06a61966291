package login

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/safefile"
)

// File returns a store that keeps the token in a JSON file. Save creates missing
// folders, and replaces the file whole or not at all. Only the owner can read the
// file and the new folders. On Windows they take the permissions of the folder
// above, so choose one in the user's profile, such as [os.UserConfigDir].
//
// Processes that share the file take turns through a lock on an empty file beside
// it, whose name ends in ".lock". To sign out, delete the token file.
// A running [Source] notices that at its next refresh. The sign-in at the provider
// goes on until you call [Revoke].
//
// The folder must be writable. The file is not encrypted, so treat it like a
// password. It has this form:
//
//	{
//	  "format": "bimplus-login",
//	  "version": 1,
//	  "issuer": "https://login.example.com/realms/test/",
//	  "client_id": "my-service",
//	  "access_token": "sample-access-token",
//	  "token_type": "Bearer",
//	  "refresh_token": "sample-refresh-token",
//	  "expiry": "2026-03-04T09:15:00Z",
//	  "expires_in": 300
//	}
//
// The format, the version and at least one of the two tokens are required. The key
// expires_in is the access token's whole lifetime in seconds. A file that is cut off,
// or has another format or version, is an error but not [ErrSignInNeeded], so that a
// wrong path does not lead your program to overwrite another file.
func File(path string) Store {
	if abs, err := filepath.Abs(path); err == nil && path != "" {
		path = abs // The working directory may change later.
	}
	return file(path)
}

type file string

const (
	fileFormat       = "bimplus-login"
	fileVersion      = 1
	lockPollInterval = 20 * time.Millisecond
)

var errNoPath = errors.New("the path is empty")

type fileHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// tokenFile is a stored format: every later release must read it.
type tokenFile struct {
	fileHeader
	Issuer       string    `json:"issuer,omitempty"`
	ClientID     string    `json:"client_id,omitempty"`
	AccessToken  string    `json:"access_token,omitempty"`
	TokenType    string    `json:"token_type,omitempty"`
	RefreshToken string    `json:"refresh_token,omitempty"`
	Expiry       time.Time `json:"expiry,omitzero"`
	ExpiresIn    int64     `json:"expires_in,omitempty"`
}

func (f file) Load(context.Context) (*oauth2.Token, error) {
	data, err := f.read()
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%w: there is no token file %s", ErrSignInNeeded, f)
	case err != nil:
		return nil, fmt.Errorf("login: reading the token file: %w", err)
	}
	// Leave out the decoder's errors, because they may quote a token.
	var saved tokenFile
	switch {
	case !json.Valid(data):
		return nil, fmt.Errorf("login: %s is cut off, or is not a token file: check the path, or delete the file and sign in again", f)
	case json.Unmarshal(data, &saved.fileHeader) != nil || saved.Format != fileFormat:
		return nil, fmt.Errorf("login: %s is not a token file of this package: check the path", f)
	case saved.Version != fileVersion:
		return nil, fmt.Errorf("login: the token file %s has version %d, and this program reads version %d: update the program, or sign in again", f, saved.Version, fileVersion)
	case json.Unmarshal(data, &saved) != nil || saved.AccessToken+saved.RefreshToken == "":
		return nil, fmt.Errorf("login: the token file %s is damaged: delete it and sign in again", f)
	}
	return origin{saved.Issuer, saved.ClientID}.tag(&oauth2.Token{
		AccessToken: saved.AccessToken, TokenType: saved.TokenType, RefreshToken: saved.RefreshToken,
		Expiry: saved.Expiry, ExpiresIn: saved.ExpiresIn,
	}), nil
}

func (f file) Save(ctx context.Context, token *oauth2.Token) error {
	if isEmpty(token) {
		return errors.New("login: the token to save is empty")
	}
	if ctx.Value(lockHeldKey{}) == nil { // Take the lock, or a running refresh could overwrite a new sign-in.
		return withLock(ctx, f, func(ctx context.Context) error { return f.Save(ctx, token) })
	}
	issued := originOf(token)
	err := f.write(tokenFile{
		fileHeader{fileFormat, fileVersion}, issued.Issuer, issued.ClientID,
		token.AccessToken, token.TokenType, token.RefreshToken, token.Expiry.UTC(), token.ExpiresIn,
	})
	if err != nil {
		return fmt.Errorf("login: writing the token file %s: %w", f, err)
	}
	return nil
}

// Lock takes a lock of the operating system, which a crash releases too.
func (f file) Lock(ctx context.Context) (unlock func(), err error) {
	path, err := f.resolvePath()
	if err != nil {
		return nil, fmt.Errorf("login: locking the token file: %w", err)
	}
	lock := flock.New(path + ".lock")
	if _, err := lock.TryLockContext(ctx, lockPollInterval); err != nil {
		return nil, fmt.Errorf("login: locking the token file %s: %w", f, err)
	}
	return func() { _ = lock.Unlock() }, nil // If this fails, the lock ends with the process.
}

// resolvePath makes the file's folder, and returns the path behind a symbolic link, so
// that every name of the file has the same lock, and the link survives a save.
func (f file) resolvePath() (string, error) {
	if f == "" {
		return "", errNoPath
	}
	if target, err := filepath.EvalSymlinks(string(f)); err == nil {
		return target, nil
	}
	return string(f), os.MkdirAll(filepath.Dir(string(f)), 0o700)
}

func (f file) read() ([]byte, error) {
	if f == "" {
		return nil, errNoPath
	}
	var in *os.File
	if err := safefile.WhenFree(func() (err error) { in, err = os.Open(string(f)); return err }); err != nil {
		return nil, err
	}
	defer in.Close()
	return io.ReadAll(io.LimitReader(in, maxJSONSize))
}

func (f file) write(content tokenFile) error {
	path, err := f.resolvePath()
	if err != nil {
		return err
	}
	return safefile.Replace(path, safefile.Private, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(content) //nolint:gosec // Storing the token is the purpose of this file.
	})
}
