package main

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/pkg/browser"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/login"
)

// signInWithBrowser shows the sign-in page, and waits for the provider's redirect. The redirect
// comes from the browser, or the user pastes its address on standard input.
func (a *app) signInWithBrowser(ctx context.Context, cfg login.Config, noBrowser bool) (*oauth2.Token, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var (
		token       *oauth2.Token
		err         error
		pages, done = make(chan string, 1), make(chan struct{})
		page        string
		pasted      <-chan string
	)
	go func() {
		defer close(done)
		token, err = login.Browser(ctx, cfg, func(page string) error { pages <- page; return nil })
	}()
	for { // Only this loop prints, because the console is not safe for concurrent use.
		select {
		case <-done:
			return token, withSecretAdvice(err)
		case page = <-pages:
			a.showSignInPage(page)
			pasted = readLines(ctx, a.In)
			if !noBrowser {
				go openBrowser(ctx, page) // Some browsers do not return until they are closed.
			}
		case line := <-pasted:
			if err := deliverRedirect(ctx, page, line); err != nil && ctx.Err() == nil {
				a.Notef("Still waiting: %s.", ui.ErrorLine(err))
			}
		}
	}
}

func (a *app) showSignInPage(page string) {
	a.Notef("Sign in on this page:")
	a.Notef("%s", page)
	if getenv("SSH_CONNECTION") != "" || getenv("SSH_TTY") != "" {
		a.Notef("You are connected over SSH, so your browser cannot return to this program, and ends on an error page.")
	} else {
		a.Notef("A browser on this computer returns here by itself. A browser on another one ends on an error page.")
	}
	a.Notef("Copy the whole address of that error page, paste it here, and press Enter.")
}

// readLines sends the lines of in that are not blank, until ctx ends. It never closes the
// channel, because the browser may still come back after the end of the input.
func readLines(ctx context.Context, in io.Reader) <-chan string {
	allowReadInBackground()
	lines := make(chan string)
	go func() {
		for scanner := bufio.NewScanner(in); scanner.Scan(); {
			if line := strings.TrimSpace(scanner.Text()); line != "" {
				select {
				case lines <- line:
				case <-ctx.Done():
					return
				}
			}
		}
	}()
	return lines
}

// deliverRedirect does what the browser could not: it requests our own callback, with the query of
// the pasted address. Its errors never quote that address, which may contain an authorization code.
func deliverRedirect(ctx context.Context, page, pasted string) error {
	pageURL, err := url.Parse(page)
	if err != nil {
		return err
	}
	callback, err := url.Parse(pageURL.Query().Get("redirect_uri"))
	if err != nil {
		return err
	}
	// Some browsers leave out the scheme, and some people add quotes.
	got, err := url.Parse("http://" + strings.TrimPrefix(strings.Trim(pasted, `"'`), "http://"))
	switch {
	case err != nil || !strings.EqualFold(got.Host, callback.Host) || strings.TrimSuffix(got.Path, "/") != strings.TrimSuffix(callback.Path, "/"):
		return errors.New("the address to paste begins with " + callback.String())
	case got.Query().Get("state") != pageURL.Query().Get("state"):
		return errors.New("that address is cut off, or belongs to another sign-in")
	case !got.Query().Has("code") && !got.Query().Has("error"):
		return errors.New("that address is cut off")
	}
	callback.RawQuery = got.Query().Encode()
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, callback.String(), nil)
	if err != nil {
		return err
	}
	resp, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(req) // This uses no proxy, and follows no redirect.
	if err != nil {
		return err
	}
	return resp.Body.Close() // login.Browser returns the result.
}

// openBrowser tries each command in the list $BROWSER, and then the system's browser. It reports no
// error, because the page's address is on the screen.
func openBrowser(ctx context.Context, page string) {
	for _, command := range filepath.SplitList(getenv("BROWSER")) {
		args := browserArgs(command, page)
		if len(args) == 0 {
			continue
		}
		// The browser must stay open after the sign-in, so it does not get ctx.
		if err := exec.Command(args[0], args[1:]...).Run(); err == nil || ctx.Err() != nil { //nolint:gosec,noctx // The user chose this command.
			return
		}
	}
	browser.Stdout, browser.Stderr = io.Discard, io.Discard
	_ = browser.OpenURL(page)
}

// browserArgs splits one command of $BROWSER, and puts the page in place of %s or at the end. It uses no shell.
func browserArgs(command, page string) []string {
	args := strings.Fields(command)
	if _, err := exec.LookPath(command); err == nil { // The program's path may have spaces.
		return []string{command, page}
	}
	if len(args) > 0 && !strings.Contains(command, "%s") {
		return append(args, page)
	}
	for i := range args {
		args[i] = strings.ReplaceAll(args[i], "%s", page)
	}
	return args
}
