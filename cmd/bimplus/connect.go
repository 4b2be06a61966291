package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
)

func getenv(name string) string { return strings.TrimSpace(os.Getenv(name)) }

// connect returns a client for the chosen team.
func (a *app) connect(ctx context.Context, opts ...bimplus.Option) (*bimplus.Client, error) {
	c, err := a.connectAnyTeam(ctx, opts...)
	if err == nil && c.Team() == "" {
		return nil, ui.WithAdvice(errors.New("no team is chosen"),
			"Add --team SLUG, or set BIMPLUS_TEAM. To list your teams, run: %s", a.CommandLine(ui.NewCommand("whoami")))
	}
	return c, err
}

// connectAnyTeam is connect for subcommands that need no team. It takes the address, the team and the
// token from the flags, then from the environment, then from the saved sign-in.
func (a *app) connectAnyTeam(ctx context.Context, opts ...bimplus.Option) (*bimplus.Client, error) {
	opts = append(opts, bimplus.WithUserAgent("bimplus-go-command/"+strings.Trim(version(), "()")), bimplus.WithLogger(a.WaitLogger()))
	if a.demo {
		a.Notef("This is the demo team. It is made anew for each run, and no real team is touched.")
		a.fake = bimplustest.NewServer(bimplustest.WithDemoTeam())
		a.team, a.url = bimplustest.Team, a.fake.URL
		return a.fake.Client(opts...), nil
	}

	token := getenv("BIMPLUS_TOKEN")
	a.team, a.url = cmp.Or(a.team, getenv("BIMPLUS_TEAM")), cmp.Or(a.url, getenv("BIMPLUS_URL"))
	firstLogin := a.CommandLine(ui.NewCommand("login").With("--client-id", "ID"))
	saved, err := loadProfile()
	if err != nil && (token == "" || a.team == "" || a.url == "") {
		return nil, ui.WithAdvice(err, "To replace it, sign in with your client id: %s", firstLogin)
	}
	if a.url, err = canonicalURL(cmp.Or(a.url, saved.URL, bimplus.ProductionURL)); err != nil {
		return nil, err
	}
	if a.url == saved.URL {
		a.team = cmp.Or(a.team, saved.Team)
	}

	switch {
	case token != "": // BIMPLUS_TOKEN takes the place of the saved sign-in
	case saved.URL == "":
		return nil, ui.WithAdvice(errors.New("you are not signed in"),
			"To try a command with no account, add --demo. Otherwise set BIMPLUS_TOKEN and BIMPLUS_TEAM, or sign in with your client id: %s", firstLogin)
	case saved.URL != a.url:
		return nil, ui.WithAdvice(fmt.Errorf("you are signed in to %s, and that token is not sent to %s", saved.URL, a.url),
			"Set BIMPLUS_TOKEN, or sign in for this address with your client id: %s", firstLogin)
	default:
		source, err := a.openTokenSource(ctx, saved)
		if err != nil {
			return nil, err
		}
		opts = append(opts, bimplus.WithTokenSource(source))
	}
	return bimplus.NewClient(a.team, token, append(opts, bimplus.WithBaseURL(a.url))...)
}

// canonicalURL validates an address and normalizes it, so that equal addresses are equal strings.
func canonicalURL(raw string) (string, error) {
	if _, err := bimplus.NewClient("", "unused", bimplus.WithBaseURL(raw)); err != nil {
		return "", ui.WithAdvice(err, "Correct --url or BIMPLUS_URL.")
	}
	u, err := url.Parse(strings.TrimSpace(raw))
	if err != nil {
		return "", err
	}
	return u.Scheme + "://" + strings.ToLower(u.Host) + cmp.Or(strings.TrimRight(u.EscapedPath(), "/"), "/v2"), nil
}
