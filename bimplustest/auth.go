package bimplustest

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

const tokenPath = "/oidc/token"

type session struct {
	user    *user
	expires time.Time // zero for never
}

// RefreshToken returns an OIDC refresh token for a user. The token endpoint
// that [bimplus.OIDCEndpoint] finds exchanges it for access tokens, under any
// client id. There is no sign-in page.
func (s *Server) RefreshToken(userID uuid.UUID) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	token := newToken()
	s.refresh[token] = mustGet(&s.users, "user", userID)
	return token
}

func (s *Server) discovery(*call) response {
	root := strings.TrimSuffix(s.URL, "/v2")
	return response{http.StatusOK, struct {
		Issuer        string   `json:"issuer"`
		Authorization string   `json:"authorization_endpoint"`
		Token         string   `json:"token_endpoint"`
		Grants        []string `json:"grant_types_supported"`
	}{root + "/oidc", root + "/oidc/authorize", root + tokenPath, []string{"refresh_token"}}}
}

func (s *Server) issueToken(c *call) response {
	form, _ := url.ParseQuery(string(c.body))
	u := s.refresh[form.Get("refresh_token")]
	switch {
	case form.Get("grant_type") != "refresh_token":
		return response{http.StatusBadRequest, map[string]string{"error": "unsupported_grant_type"}}
	case u == nil:
		return response{http.StatusBadRequest, map[string]string{"error": "invalid_grant"}}
	}
	token := newToken()
	s.sessions["bearer "+token] = session{u, time.Now().Add(s.tokenLifetime)}
	return response{http.StatusOK, struct {
		Token   string `json:"access_token"`
		Type    string `json:"token_type"`
		Seconds int    `json:"expires_in"`
	}{token, "Bearer", int(s.tokenLifetime.Seconds())}}
}

func (s *Server) authenticate(header string) *user {
	scheme, token, _ := strings.Cut(header, " ")
	found := s.sessions[strings.ToLower(scheme)+" "+token]
	if !found.expires.IsZero() && time.Now().After(found.expires) {
		return nil
	}
	return found.user
}

func (s *Server) signedIn(r route) route {
	return func(c *call) response {
		if c.caller == nil {
			return refuse(http.StatusUnauthorized, "the token is missing, unknown or expired")
		}
		return r(c)
	}
}

func forTeamAdmins(r route) route {
	return func(c *call) response {
		if !c.caller.runsTeam() || c.caller.passive {
			return refuse(http.StatusForbidden, "team admin right required")
		}
		return r(c)
	}
}

func (s *Server) forProjectMembers(r func(*call, *project) response) route {
	return withRow(&s.projects, "project", func(c *call, p *project) response {
		if !p.isOpenTo(c.caller) {
			return refuse(http.StatusForbidden, "project membership required")
		}
		return r(c, p)
	})
}

func (s *Server) forProjectAdmins(r func(*call, *project) response) route {
	return withRow(&s.projects, "project", func(c *call, p *project) response {
		m := p.members.get(c.caller.id)
		isAdmin := c.caller.runsTeam() || (m != nil && m.holds((*role).administersProject))
		if !isAdmin || c.caller.passive {
			return refuse(http.StatusForbidden, "project admin right required")
		}
		return r(c, p)
	})
}

func (p *project) isOpenTo(u *user) bool { return u.runsTeam() || p.members.get(u.id) != nil }

func (r *role) administersProject() bool {
	return slices.ContainsFunc(r.resources, func(res resourceJSON) bool {
		if !strings.EqualFold(strings.TrimPrefix(res.Name, legacyPrefix), "Project") {
			return false
		}
		if res.RightsAccess != nil {
			return slices.ContainsFunc(res.RightsAccess, func(a rightAccessJSON) bool { return a.Access == "Admin" })
		}
		return slices.Contains(res.Rights, "ProjectAdmin") || slices.Contains(res.Rights, "Project_Admin")
	})
}
