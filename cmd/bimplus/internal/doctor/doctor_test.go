package doctor_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/doctor"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// A deviation makes the fake ignore a query parameter, or replaces text in its replies.
type deviation struct{ ignoredParam, old, with string }

func (d deviation) RoundTrip(req *http.Request) (*http.Response, error) {
	req = req.Clone(req.Context())
	query := req.URL.Query()
	if d.ignoredParam == "rights" { // the other filters keep everything when absent
		query.Set("rights", "false")
	} else {
		query.Del(d.ignoredParam)
	}
	req.URL.RawQuery = query.Encode()
	resp, err := http.DefaultTransport.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	resp.Body = io.NopCloser(strings.NewReader(strings.ReplaceAll(string(body), d.old, d.with)))
	return resp, err
}

// runDoctor returns the assumptions, grouped by their result.
func runDoctor(t *testing.T, srv *bimplustest.Server, d deviation) map[doctor.Result][]string {
	t.Helper()
	recorder := doctor.NewRecorder(d)
	report, err := doctor.Run(t.Context(), srv.Client(bimplus.WithHTTPClient(&http.Client{Transport: recorder})), srv.URL, recorder)
	require.NoError(t, err)
	results := map[doctor.Result][]string{}
	for _, f := range report.Findings {
		results[f.Result] = append(results[f.Result], f.Assumption)
	}
	return results
}

func TestEachDeviationIsReportedAlone(t *testing.T) {
	srv := faketest.Start(t, bimplustest.WithDemoTeam())
	assert.Subset(t, runDoctor(t, srv, deviation{})[doctor.Unchecked],
		[]string{"A project's roles can be filtered by rights", "The team's roles can be filtered by template"})

	_, err := srv.Client().CreateRole(t.Context(), bimplus.RoleInput{Name: "No rights"})
	require.NoError(t, err)
	_, err = srv.Client().CreateTemplate(t.Context(), bimplus.TemplateInput{Name: "Second"})
	require.NoError(t, err)
	for d, want := range map[deviation][]string{
		{ignoredParam: "customrole"}:             {"The team's roles can be filtered by customrole", "A project's roles can be filtered by customrole"},
		{ignoredParam: "rights"}:                 {"The team's roles can be filtered by rights", "A project's roles can be filtered by rights"},
		{ignoredParam: "rightsandrolestemplate"}: {"The team's roles can be filtered by template"},
		{old: `"Message"`, with: `"Excuses"`}:    {"An error's body has one of the known forms"},
	} {
		assert.Subset(t, runDoctor(t, srv, deviation{})[doctor.Holds], want)
		assert.Equal(t, want, runDoctor(t, srv, d)[doctor.Differs])
	}
}

func TestIDsOfTheTeamsOwnRoles(t *testing.T) {
	srv := faketest.Start(t, bimplustest.WithDemoTeam(), bimplustest.WithSDKPayloads())
	const ids = "Account_Owner and Team_Admin have the known ids"
	assert.Contains(t, runDoctor(t, srv, deviation{})[doctor.Holds], ids)
	assert.Equal(t, []string{ids}, runDoctor(t, srv, deviation{old: "c2200bb8", with: "c2200bb9"})[doctor.Differs])
}

func TestNothingDiffersOnTheFake(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		results := runDoctor(t, faketest.Start(t, append(opts, bimplustest.WithDemoTeam())...), deviation{})
		assert.Empty(t, results[doctor.Differs])
		assert.Contains(t, results[doctor.Holds], "The team's roles can be filtered by customrole")
	})
}
