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

// A quirk makes the fake ignore a query parameter, or replaces text in its replies.
type quirk struct{ ignored, old, with string }

func (q quirk) RoundTrip(req *http.Request) (*http.Response, error) {
	req = req.Clone(req.Context())
	query := req.URL.Query()
	if q.ignored == "rights" { // the other filters keep everything when absent
		query.Set("rights", "false")
	} else {
		query.Del(q.ignored)
	}
	req.URL.RawQuery = query.Encode()
	resp, err := http.DefaultTransport.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	resp.Body = io.NopCloser(strings.NewReader(strings.ReplaceAll(string(body), q.old, q.with)))
	return resp, err
}

// examine returns the assumptions that had each result.
func examine(t *testing.T, srv *bimplustest.Server, q quirk) map[doctor.Result][]string {
	t.Helper()
	watch := doctor.NewWatcher(q)
	report, err := doctor.Run(t.Context(), srv.Client(bimplus.WithHTTPClient(&http.Client{Transport: watch})), srv.URL, watch)
	require.NoError(t, err)
	results := map[doctor.Result][]string{}
	for _, f := range report.Findings {
		results[f.Result] = append(results[f.Result], f.Assumption)
	}
	return results
}

func TestEachQuirkDiffersAndNothingElse(t *testing.T) {
	srv := faketest.Start(t, bimplustest.WithDemoTeam())
	assert.Subset(t, examine(t, srv, quirk{})[doctor.Unchecked],
		[]string{"A project's roles can be filtered by rights", "The team's roles can be filtered by template"})

	_, err := srv.Client().CreateRole(t.Context(), bimplus.RoleInput{Name: "No rights"})
	require.NoError(t, err)
	_, err = srv.Client().CreateTemplate(t.Context(), bimplus.TemplateInput{Name: "Second"})
	require.NoError(t, err)
	for q, want := range map[quirk][]string{
		{ignored: "customrole"}:               {"The team's roles can be filtered by customrole", "A project's roles can be filtered by customrole"},
		{ignored: "rights"}:                   {"The team's roles can be filtered by rights", "A project's roles can be filtered by rights"},
		{ignored: "rightsandrolestemplate"}:   {"The team's roles can be filtered by template"},
		{old: `"Message"`, with: `"Excuses"`}: {"An error's body has one of the known forms"},
	} {
		assert.Subset(t, examine(t, srv, quirk{})[doctor.Holds], want)
		assert.Equal(t, want, examine(t, srv, q)[doctor.Differs])
	}
}

func TestIDsOfTheTeamsOwnRoles(t *testing.T) {
	srv := faketest.Start(t, bimplustest.WithDemoTeam(), bimplustest.WithSDKPayloads())
	const ids = "Account_Owner and Team_Admin have the known ids"
	assert.Contains(t, examine(t, srv, quirk{})[doctor.Holds], ids)
	assert.Equal(t, []string{ids}, examine(t, srv, quirk{old: "c2200bb8", with: "c2200bb9"})[doctor.Differs])
}

func TestNothingDiffersOnTheFake(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		results := examine(t, faketest.Start(t, append(opts, bimplustest.WithDemoTeam())...), quirk{})
		assert.Empty(t, results[doctor.Differs])
		assert.Contains(t, results[doctor.Holds], "The team's roles can be filtered by customrole")
	})
}
