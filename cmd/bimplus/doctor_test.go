package main

import (
	"bytes"
	"encoding/json"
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
)

func assertAnonymous(t *testing.T, d *desk, r result) {
	t.Helper()
	assert.NotRegexp(t, `@|best-company|Klinikum|Brücke|Schule|Architekt|127\.0\.0\.1|[0-9a-f]{8}-?[0-9a-f]{4}`, r.stdout+r.stderr)
	for _, request := range d.Requests() {
		assert.True(t, request.Method == http.MethodGet || strings.HasSuffix(request.Path, "/invitations"), request.Path)
	}
}

func TestDoctorTellsTheGenerationsApart(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		d := newDesk(t, opts...)
		_, err := d.Client().Invite(t.Context(), bimplus.InvitationInput{
			Email: "new@example.com", Projects: []bimplus.InvitedProject{{ProjectID: d.project("Schule West"), RoleID: bimplus.ProjectViewerRoleID}},
		})
		require.NoError(t, err)
		_, generation, _ := strings.Cut(t.Name(), "/")
		for _, name := range []string{"owner", "architect"} {
			d.become(name)
			r := d.run(0, "doctor")
			assert.Contains(t, r.stdout, "speaks the "+generation+" generation")
			assert.Regexp(t, `holds +The server agrees with us on whether you may edit`, r.stdout)
			assertAnonymous(t, d, r)
		}
		assert.Equal(t, 1, d.writes())
	})
}

func TestDoctorFindsWhichSchemeWorks(t *testing.T) {
	t.Parallel()
	for want, opts := range map[string][]bimplustest.Option{"(as Bearer)": nil, "(only as BimPlus)": {bimplustest.WithSDKPayloads()}} {
		d := newDesk(t, opts...)
		d.signIn("admin")
		assert.Contains(t, d.run(0, "doctor").stdout, want)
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
	//nolint:bodyclose // the gateway closes these bodies
	for want, change := range map[string]func(*http.Response){
		"hourly limit":                       func(r *http.Response) { r.Header.Del("X-RateLimit-Limit") },
		"no paging":                          func(r *http.Response) { r.Header.Set("Link", `</next>; rel="next"`) },
		"A team role is":                     replace("company/members", `"Guest"`, `"Klinikum-Gast"`),
		"A right's level":                    replace("company/roles", `"View"`, `"Peek"`),
		"whether you may edit a project":     replace("/v2/projects", "true", "false"),
		"GET /rights answers":                replace("/rights", "[", `["Schule", `),
		"The default template":               replace("templates", bimplus.DefaultTemplateID.String(), uuid.NewString()),
		"A 404 for an unknown id is JSON":    on(404, func(r *http.Response) { r.Header.Set("Content-Type", "text/plain") }),
		"GET /projects/{id}/roles answers 2": on(201, func(r *http.Response) { r.StatusCode = 200 }),
	} {
		d := newDesk(t)
		d.behind(func(resp *http.Response) error { change(resp); return nil })
		r := d.run(exitFailed, "doctor", "--json")
		assertAnonymous(t, d, r)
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

func on(status int, change func(*http.Response)) func(*http.Response) {
	return func(r *http.Response) {
		if r.StatusCode == status {
			change(r)
		}
	}
}

func TestDoctorQuotesNoRefusal(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Inject(bimplustest.Fault{Path: "/invitations", Status: 403, Message: "owner@example.com may not"})
	r := d.run(0, "doctor")
	assert.Regexp(t, `unchecked +GET /invitations .*\(status 403\)`, r.stdout)
	assertAnonymous(t, d, r)
	d.Inject(bimplustest.Fault{Status: 400, Message: "owner@example.com is locked"})
	assertAnonymous(t, d, d.run(exitFailed, "doctor"))
}
