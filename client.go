package bimplus

import (
	"os"
	"strings"
	"unicode"

	"github.com/bimplus-go/bimplus/internal/clientinfo"
	"github.com/bimplus-go/bimplus/internal/keylock"
	"github.com/bimplus-go/bimplus/internal/rest"
)

// The vendor's base URLs, for [WithBaseURL].
const (
	ProductionURL = "https://api.bimplus.net/v2"
	StagingURL    = "https://api-stage.bimplus.net/v2"
)

// Client calls the API for one team. It is safe for concurrent use, and
// printing it never shows the token.
type Client struct {
	baseURL string
	team    string
	token   *rest.Credentials

	rest      *rest.Client
	scheme    string               // from WithAuthScheme
	roleLocks *keylock.Map[string] // by team; held while a call reads a role and writes it back
}

var errZeroClient = invalid("Client was not made by NewClient")

func init() {
	clientinfo.BaseURL = func(c interface{ Team() string }) string { return c.(*Client).baseURL }
}

// NewClient returns a client for the team with the given slug, on
// [ProductionURL] unless an option says otherwise. It does no I/O.
//
// A token that begins with "BimPlus " or "Bearer " is sent as given. A bare JWT
// is sent under whichever of the two the server accepts, and any other token as
// BimPlus. Spaces and line ends around it are dropped. If the team is empty, only
// [Client.ForTeam] and the calls that need no team slug work, such as [Client.ListTeams].
//
// With [WithTokenSource], or an OAuth client in [WithHTTPClient], the token is
// ignored, so leave it empty. To act as another person, use [Client.ForToken].
//
// The client does not offer the obsolete password login that issues BimPlus tokens.
// Package login signs in with OpenID Connect.
func NewClient(team, token string, opts ...Option) (*Client, error) {
	s, err := newSettings(opts)
	if err != nil {
		return nil, err
	}
	c := s.anonymousClient()
	source := s.tokenSource()
	if source != nil {
		c.token = rest.FromSource(source, s.scheme)
	} else if c.token, err = rest.FixedToken(token, s.scheme); err != nil {
		return nil, invalid("%v", err)
	}
	if strings.TrimSpace(team) == "" {
		return c, nil
	}
	if source == nil && looksLikeToken(team) && !looksLikeToken(token) {
		return nil, invalid("team slug looks like a token, and the token does not: are they swapped?")
	}
	return c.ForTeam(team)
}

// NewClientFromEnv is [NewClient] with the team from BIMPLUS_TEAM, the token
// from BIMPLUS_TOKEN and, if it is set, the base URL from BIMPLUS_URL.
// [WithTokenSource] and [WithBaseURL] take the place of the last two.
func NewClientFromEnv(opts ...Option) (*Client, error) {
	env := func(name string) string { return strings.TrimSpace(os.Getenv(name)) }
	team, token := env("BIMPLUS_TEAM"), env("BIMPLUS_TOKEN")
	if team == "" {
		return nil, invalid("BIMPLUS_TEAM is not set")
	}
	return NewClient(team, token, append(opts[:len(opts):len(opts)], func(s *settings) (err error) {
		if token == "" && s.tokenSource() == nil {
			return invalid("BIMPLUS_TOKEN is not set")
		}
		if raw := env("BIMPLUS_URL"); raw != "" && s.baseURL == "" {
			s.baseURL, err = cleanBaseURL("BIMPLUS_URL", raw)
		}
		return err
	})...)
}

// ForTeam returns a client for another team. The two share connections,
// credentials and [Client.RateLimit].
func (c *Client) ForTeam(team string) (*Client, error) {
	team = strings.TrimSpace(team)
	if team == "" {
		return nil, invalid("team slug is empty")
	}
	// The message leaves the value out: it may be a token in the wrong place.
	if isDotSegment(team) || strings.ContainsFunc(team, func(r rune) bool {
		return strings.ContainsRune(`/\?#%`, r) || unicode.IsSpace(r) || !unicode.IsPrint(r)
	}) {
		return nil, invalid(`team slug must be one path segment, such as "best-company"`)
	}
	other := *c
	other.team = team
	return &other, nil
}

// ForToken returns a client that acts as the person whose token this is, such as
// the caller of your service. It takes a token as [NewClient] does. It makes no
// request and is cheap, so you can call it for each request that you serve.
//
// The two clients share the team, the options, connections, the limiter, the locks
// of [Client.EnsureRole] and the Authorization scheme that has worked. The new one
// never sends c's token or the cookies of its Jar, and has its own [Client.RateLimit].
//
// A transport of your own must leave the Authorization header alone. If the
// response shows that it put another token there, the call fails, but it has been
// made. Once a response to c has shown this, the new client sends nothing.
func (c *Client) ForToken(token string) (*Client, error) {
	if c.rest == nil {
		return nil, errZeroClient
	}
	credentials, err := rest.FixedToken(token, c.scheme)
	if err != nil {
		return nil, invalid("%v", err)
	}
	credentials.ShareScheme(c.token)
	other := *c
	other.token, other.rest = credentials, c.rest.ForOtherPerson()
	return &other, nil
}

// Team returns the slug of the client's team.
func (c *Client) Team() string { return c.team }

// RateLimit is the hourly allowance of requests that a server reports, and what is
// left of it. We do not know whether the live service has one.
type RateLimit struct {
	Limit     int `json:"limit"`
	Remaining int `json:"remaining"`
}

// RateLimit returns the hourly limit as of the latest response that reported it. It
// returns false if no response has reported it yet.
func (c *Client) RateLimit() (RateLimit, bool) {
	if c.rest == nil {
		return RateLimit{}, false
	}
	limit, known := c.rest.RateLimit()
	return RateLimit(limit), known
}
