package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/doctor"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/login"
)

func assertAnonymous(t *testing.T, e *testEnv, r result) {
	t.Helper()
	assert.NotRegexp(t, `@|best-company|Klinikum|Brücke|Schule|Architekt|127\.0\.0\.1|[0-9a-f]{8}-?[0-9a-f]{4}`, r.stdout+r.stderr)
	for _, request := range e.Requests() {
		assert.True(t, request.Method == http.MethodGet || strings.HasSuffix(request.Path, "/invitations"), request.Path)
	}
}

func TestDoctorTellsTheGenerationsApart(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		_, err := e.Client().Invite(t.Context(), bimplus.InvitationInput{
			Email: "new@example.com", Projects: []bimplus.InvitedProject{{ProjectID: e.projectID("Schule West"), RoleID: bimplus.ProjectViewerRoleID}},
		})
		require.NoError(t, err)
		_, generation, _ := strings.Cut(t.Name(), "/")
		for _, name := range []string{"owner", "architect"} {
			e.actAs(name)
			r := e.run(0, "doctor")
			assert.Contains(t, r.stdout, "speaks the "+generation+" generation")
			assert.Regexp(t, `holds +The server agrees with us on whether you may edit`, r.stdout)
			assertAnonymous(t, e, r)
		}
		assert.Equal(t, 1, e.writeCount())
	})
}

func TestDoctorFindsWhichSchemeWorks(t *testing.T) {
	t.Parallel()
	for want, opts := range map[string][]bimplustest.Option{"(as Bearer)": nil, "(only as BimPlus)": {bimplustest.WithSDKPayloads()}} {
		e := newTestEnv(t, opts...)
		e.signIn("admin")
		assert.Contains(t, e.run(0, "doctor").stdout, want)
	}
}

func TestDoctorFindsDifferences(t *testing.T) {
	t.Parallel()
	replace := func(path, old, with string) func(*http.Response) {
		return func(resp *http.Response) {
			if strings.HasSuffix(resp.Request.URL.Path, path) {
				body, _ := io.ReadAll(resp.Body)
				resp.Body = io.NopCloser(bytes.NewReader(bytes.ReplaceAll(body, []byte(old), []byte(with))))
				resp.Header.Del("Content-Length")
			}
		}
	}
	//nolint:bodyclose // the proxy closes these bodies
	for want, change := range map[string]func(*http.Response){
		"hourly limit":                       func(r *http.Response) { r.Header.Del("X-RateLimit-Limit") },
		"no paging":                          func(r *http.Response) { r.Header.Set("Link", `</next>; rel="next"`) },
		"A team role is":                     replace("company/members", `"Guest"`, `"Klinikum-Gast"`),
		"A right's level":                    replace("company/roles", `"View"`, `"Peek"`),
		"whether you may edit a project":     replace("/v2/projects", "true", "false"),
		"GET /rights answers":                replace("/rights", "[", `["Schule", `),
		"The default template":               replace("templates", bimplus.DefaultTemplateID.String(), uuid.NewString()),
		"A 404 for an unknown id is JSON":    onStatus(404, func(r *http.Response) { r.Header.Set("Content-Type", "text/plain") }),
		"GET /projects/{id}/roles answers 2": onStatus(201, func(r *http.Response) { r.StatusCode = 200 }),
	} {
		e := newTestEnv(t)
		e.useProxy(func(resp *http.Response) error { change(resp); return nil })
		r := e.run(exitFailed, "doctor", "--json")
		assertAnonymous(t, e, r)
		var report doctor.Report
		require.NoError(t, json.Unmarshal([]byte(r.stdout), &report))
		differ := ""
		for _, f := range report.Findings {
			if f.Result == doctor.Differs {
				differ += f.Assumption + "\n"
			}
		}
		assert.Contains(t, differ, want)
	}
}

func onStatus(status int, change func(*http.Response)) func(*http.Response) {
	return func(r *http.Response) {
		if r.StatusCode == status {
			change(r)
		}
	}
}

func TestDoctorQuotesNoServerMessage(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.Inject(bimplustest.Fault{Path: "/invitations", Status: 403, Message: "owner@example.com may not"})
	r := e.run(0, "doctor")
	assert.Regexp(t, `unchecked +GET /invitations .*\(status 403\)`, r.stdout)
	assertAnonymous(t, e, r)
	e.Inject(bimplustest.Fault{Status: 400, Message: "owner@example.com is locked"})
	assertAnonymous(t, e, e.run(exitFailed, "doctor"))
}

func TestDoctorNamesTheStatusThatBearerGot(t *testing.T) {
	t.Parallel()
	for _, status := range []int{400, 403, 500} {
		e := newTestEnv(t, bimplustest.WithSDKPayloads())
		token, err := login.Browser(t.Context(), login.Config{Issuer: e.URL, ClientID: "test"}, e.SignIn(e.Owner().ID))
		require.NoError(t, err)
		e.vars["BIMPLUS_TOKEN"] = token.AccessToken
		e.useProxy(func(resp *http.Response) error {
			if strings.HasPrefix(resp.Request.Header.Get("Authorization"), "Bearer ") {
				resp.StatusCode = status
			}
			return nil
		})
		assert.Contains(t, e.run(0, "doctor").stdout, fmt.Sprintf("(as BimPlus; Bearer got status %d)", status))
	}
}

func TestDoctorLeavesALimitWithNoHeadersUnchecked(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.useProxy(func(resp *http.Response) error {
		resp.Header.Del("X-RateLimit-Limit")
		resp.Header.Del("X-RateLimit-Remaining")
		return nil
	})
	assert.Regexp(t, `unchecked +Replies give an hourly limit`, e.run(0, "doctor").stdout)
}

func TestDoctorComparesTheTotalCountWithTheList(t *testing.T) {
	t.Parallel()
	for total, want := range map[string]string{"": "unchecked", "3": "holds", "2": "DIFFERS", "4": "DIFFERS", "many": "DIFFERS"} {
		e := newTestEnv(t)
		e.useProxy(func(resp *http.Response) error {
			if strings.HasSuffix(resp.Request.URL.Path, "company/projects") && total != "" {
				resp.Header.Set("X-Total-Count", total)
			}
			return nil
		})
		status := 0
		if want == "DIFFERS" {
			status = exitFailed
		}
		assert.Regexp(t, want+` +X-Total-Count`, e.run(status, "doctor").stdout, total)
	}
}
