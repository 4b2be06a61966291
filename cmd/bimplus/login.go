package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/login"
)

type loginFlags struct {
	issuer, clientID, redirectURL string
	noBrowser, offline            bool
}

func (a *app) loginCommand() *cobra.Command {
	var f loginFlags
	cmd := &cobra.Command{
		Use:   "login --client-id ID",
		Short: "Sign in with your browser, and stay signed in",
		Long: `Sign in with your browser, and stay signed in.

Allplan issues the client id. The token is saved in a file that only you can read, and is
sent only to the address that you signed in for. If you are in one team, it is saved too;
otherwise choose one with --team.

A sign-in usually ends after half an hour without use. For a nightly job, add --offline.
Over SSH, open the page in your own browser, and paste the address that it ends on.
If the client id came with a secret, put it in BIMPLUS_CLIENT_SECRET for this command and
all later ones. It is never saved. To choose the browser, set BROWSER.`,
		Example: `  bimplus login --client-id ID
  bimplus login --client-id ID --team best-company --no-browser --offline`,
		Args: rangeArgs(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error { return a.login(cmd.Context(), f) },
	}
	cmd.Flags().StringVar(&f.clientID, "client-id", "", "the `id` that Allplan issued; the last one used, if you leave it out")
	cmd.Flags().StringVar(&f.issuer, "issuer", "", "the `address` of the sign-in service, if it is not the usual one for --url")
	cmd.Flags().StringVar(&f.redirectURL, "redirect-url", "", "the loopback `address` registered with the client id, if it has a fixed one")
	cmd.Flags().BoolVar(&f.noBrowser, "no-browser", false, "print the page's address, and do not open it")
	cmd.Flags().BoolVar(&f.offline, "offline", false, "ask for a sign-in that lasts through long pauses, as a nightly job needs")
	return cmd
}

func (a *app) login(ctx context.Context, f loginFlags) error {
	if a.demo {
		return a.PrintMessage("The demo team needs no sign-in. Add --demo to any other command.")
	}
	p, err := a.newProfile(f)
	if err != nil {
		return err
	}
	cfg := p.config()
	cfg.RedirectURL = f.redirectURL
	if f.offline {
		cfg.Scopes = []string{"openid", "profile", "email", "offline_access"}
	}
	token, err := a.signInWithBrowser(ctx, cfg, f.noBrowser)
	if err != nil {
		return err
	}
	if err := a.saveSignIn(ctx, p, token); err != nil {
		return fmt.Errorf("saving the sign-in: %w", err)
	}
	if token.RefreshToken == "" {
		a.Notef("The sign-in service gave no refresh token, so this sign-in ends when its access token expires.")
		if f.offline {
			a.Notef("Ask Allplan to allow offline_access for the client id and for your account.")
		} else {
			a.Notef("To stay signed in, sign in again with --offline.")
		}
	}
	if getenv("BIMPLUS_TOKEN") != "" {
		a.Notef("BIMPLUS_TOKEN is set, and other commands will use it in place of this sign-in until you unset it.")
	}
	return a.verifySignIn(ctx, p)
}

// saveSignIn replaces the saved profile and token.
func (a *app) saveSignIn(ctx context.Context, p profile, token *oauth2.Token) error {
	path, err := configPath(tokenFile)
	if err != nil {
		return err
	}
	// Remove the old profile first, so that a crash cannot leave the new token beside the old address.
	unlock, err := a.lockTokenFile(ctx, path)
	if err != nil {
		return err
	}
	_, err = a.removeSignIn(path)
	unlock()
	if err != nil {
		return err
	}
	// The old sign-in is gone, so Ctrl-C must not stop the new one from being saved.
	if err := login.File(path).Save(context.WithoutCancel(ctx), token); err != nil {
		return err
	}
	return p.save()
}

// newProfile pairs an address with its issuer, so that a token is never sent to
// a service that the user did not mean.
func (a *app) newProfile(f loginFlags) (p profile, err error) {
	last, _ := loadProfile() // signing in replaces a damaged profile
	issuers := map[string]string{bimplus.ProductionURL: login.ProductionIssuer, bimplus.StagingURL: login.StagingIssuer}
	if last.URL != "" && issuers[last.URL] == "" {
		issuers[last.URL] = last.Issuer
	}
	p.URL = cmp.Or(a.url, getenv("BIMPLUS_URL"))
	for _, known := range []string{last.URL, bimplus.ProductionURL, bimplus.StagingURL} {
		if known != "" && (f.issuer == "" || strings.TrimRight(f.issuer, "/") == strings.TrimRight(issuers[known], "/")) {
			p.URL = cmp.Or(p.URL, known)
		}
	}
	if p.URL == "" {
		return p, ui.Usagef("this --issuer is not Allplan's, so give the address of its API with --url")
	}
	if p.URL, err = canonicalURL(p.URL); err != nil {
		return p, err
	}
	p.Issuer, p.ClientID, p.Team = cmp.Or(f.issuer, issuers[p.URL], p.URL), f.clientID, cmp.Or(a.team, getenv("BIMPLUS_TEAM"))
	if p.URL == last.URL {
		p.ClientID, p.Team = cmp.Or(p.ClientID, last.ClientID), cmp.Or(p.Team, last.Team)
	}
	if strings.TrimSpace(p.ClientID) == "" {
		return p, ui.Usagef("--client-id is missing: Allplan issues the id for your company")
	}
	return p, nil
}

// verifySignIn tries the new token on the API, and saves the team if the user has only one.
func (a *app) verifySignIn(ctx context.Context, p profile) error {
	source, err := a.openTokenSource(ctx, p)
	if err != nil {
		return err
	}
	c, err := bimplus.NewClient("", "", bimplus.WithBaseURL(p.URL), bimplus.WithTokenSource(source))
	if err != nil {
		return err
	}
	me, err := loadIdentity(ctx, c, p.URL)
	if err != nil {
		return fmt.Errorf("the sign-in was saved, but the API did not take it: %w", err)
	}
	if p.Team == "" && len(me.Teams) == 1 {
		p.Team = me.Teams[0].Slug
		if err := p.save(); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(me.Teams, func(t bimplus.Team) bool { return t.Slug == p.Team }) {
		a.Notef("Choose one of your teams with --team SLUG or BIMPLUS_TEAM. Give --team to login, and it is saved.")
	}
	me.Team = p.Team
	return a.PrintTable(me, me.table())
}
