package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/safefile"
	"github.com/bimplus-go/bimplus/login"
)

func (a *app) logoutCommand() *cobra.Command {
	var revoke bool
	cmd := &cobra.Command{
		Use:   "logout",
		Short: "Remove the saved sign-in from this computer",
		Long: `Remove the saved sign-in from this computer.

A copy of the token goes on working, unless you add --revoke. That also ends the sign-in at
the sign-in service, which may then end your sign-ins on other computers too.
If that fails, the token is still removed from this computer.`,
		Example: "  bimplus logout\n  bimplus logout --revoke",
		Args:    rangeArgs(0, 0),
		RunE:    func(cmd *cobra.Command, _ []string) error { return a.logout(cmd.Context(), revoke) },
	}
	cmd.Flags().BoolVar(&revoke, "revoke", false, "also end the sign-in at the sign-in service")
	return cmd
}

func (a *app) logout(ctx context.Context, revoke bool) error {
	if a.demo {
		return a.PrintMessage("The demo team needs no sign-in, and your own is kept.")
	}
	path, err := configPath(tokenFile)
	if err != nil {
		return err
	}
	unlock, err := a.lockTokenFile(ctx, path)
	if err != nil {
		return err
	}
	// Remove the files before the provider is asked, so that they are gone whatever happens then.
	p, profileErr := loadProfile()
	token, tokenErr := login.File(path).Load(ctx)
	found, err := a.removeSignIn(path)
	unlock()
	if err != nil {
		return err
	}
	if getenv("BIMPLUS_TOKEN") != "" {
		a.Notef("BIMPLUS_TOKEN is still set, and commands will use it.")
	}
	switch {
	case !found:
		return a.PrintMessage("You were not signed in.")
	case !revoke:
		return a.PrintMessage("The sign-in was removed from this computer.")
	case tokenErr != nil:
		err = tokenErr
	case profileErr != nil:
		err = profileErr
	case p.Issuer == "":
		err = fmt.Errorf("there is no %s that names the sign-in service", profileFile)
	default:
		err = login.Revoke(ctx, p.config(), token)
	}
	if err == nil {
		return a.PrintMessage("The sign-in was removed from this computer, and ended at the sign-in service.")
	}
	a.Notef("The sign-in was removed from this computer, but was not ended at the sign-in service.")
	return ui.WithAdvice(err, "A copy of the token may work until it expires. To end it sooner, use your account's page at the sign-in service.")
}

// lockTokenFile takes the lock that a command holds while it refreshes the token. If that is not
// possible it warns and goes on, because the user must always be able to sign out.
func (a *app) lockTokenFile(ctx context.Context, path string) (unlock func(), err error) {
	if _, err := os.Stat(filepath.Dir(path)); errors.Is(err, fs.ErrNotExist) {
		return func() {}, nil // Nobody has signed in, and locking would create the folder.
	}
	store := login.File(path).(interface {
		Lock(context.Context) (func(), error)
	})
	lockWithin := func(timeout time.Duration) (func(), error) {
		ctx, cancel := context.WithTimeout(ctx, timeout)
		defer cancel()
		return store.Lock(ctx)
	}
	unlock, err = lockWithin(time.Second)
	if errors.Is(err, context.DeadlineExceeded) {
		a.Notef("Waiting for another command that is renewing the sign-in.")
		unlock, err = lockWithin(90 * time.Second) // A refresh can take two requests of 30 seconds, a load and a save.
	}
	if err != nil && ctx.Err() == nil {
		a.Notef("A command that is still running could save the old sign-in again (%s).", ui.ErrorLine(err))
		return func() {}, nil
	}
	return unlock, err
}

// removeSignIn deletes the profile, the token file at tokenPath, and every temporary file with a
// token, which a crash can leave. It reports whether there was any. The caller must hold the lock.
func (a *app) removeSignIn(tokenPath string) (found bool, err error) {
	dir := filepath.Dir(tokenPath)
	if target, err := os.Readlink(tokenPath); err == nil {
		a.Notef("%s is a link, and only the link is removed. The token stays in %s.", tokenPath, target)
	}
	paths := []string{filepath.Join(dir, profileFile), tokenPath}
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	for _, entry := range entries {
		if path := filepath.Join(dir, entry.Name()); strings.HasSuffix(path, ".tmp") && hasToken(path) {
			paths = append(paths, path)
		}
	}
	for _, path := range paths { // One file that cannot be removed must not keep the others.
		switch removeErr := safefile.WhenFree(func() error { return os.Remove(path) }); {
		case removeErr == nil:
			found = true
		case !errors.Is(removeErr, fs.ErrNotExist):
			err = errors.Join(err, removeErr)
		}
	}
	return found, err
}

// hasToken reports whether the file is a token file, even one that is cut off.
func hasToken(path string) bool {
	content, _ := os.ReadFile(path) //nolint:gosec // The file is in our own folder.
	return bytes.Contains(content, []byte(`"format": "bimplus-login"`))
}
