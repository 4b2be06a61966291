package bimplus_test

import (
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

func TestLenientReplies(t *testing.T) {
	body := "\uFEFF\r\n" + `{"id":"94A60A79-7C81-454B-8158-FFDB9A2BF4D6","name":"R","parent":null,"rank":null,"resources":null,"new":{"a":[1]}}`
	role, err := stub(t, answer(202, body), bimplus.WithMaxResponseBytes(math.MaxInt64)).GetRole(t.Context(), roleID)
	require.NoError(t, err)
	assert.Equal(t, &bimplus.Role{ID: roleID, Name: "R"}, role)

	for _, h := range []http.HandlerFunc{answer(204, ""), answer(200, "null\n"), answer(200, "[]")} {
		roles, err := stub(t, h).ListRoles(t.Context(), nil)
		require.NoError(t, err)
		assert.Equal(t, []bimplus.Role{}, roles)
	}
	for _, h := range []http.HandlerFunc{answer(204, ""), answer(200, ""), answer(200, "true"), answer(200, roleJSON)} {
		require.NoError(t, stub(t, h).DeleteRole(t.Context(), roleID))
	}
}

func TestUnexpectedReplies(t *testing.T) {
	const login = "<html><head><title>Sign in</title></head></html>"
	ctx := t.Context()
	getRole := func(c *bimplus.Client) error { return errOf(c.GetRole(ctx, roleID)) }
	listRoles := func(c *bimplus.Client) error { return errOf(c.ListRoles(ctx, nil)) }
	listMembers := func(c *bimplus.Client) error { return errOf(c.ListProjectMembers(ctx, projectID)) }
	for _, tc := range []struct {
		body, says string
		write      bool
		call       func(*bimplus.Client) error
	}{
		{login, "Sign in", false, getRole},
		{"", "empty body", false, getRole},
		{"null", "null", false, getRole},
		{"{}", "role has no id", false, getRole},
		{roleJSON + "junk", "junk", false, getRole},
		{"", "empty body", false, listRoles},
		{roleJSON, "cannot unmarshal object", false, listRoles},
		{"[null]", "role has no id", false, listRoles},
		{fmt.Sprintf(`[{"id":%q,"children":[{}]}]`, roleID), "role has no id", false, listRoles},
		{`[{"member":{}}]`, "member has no id", false, listMembers},
		{fmt.Sprintf(`[{"member":{"id":%q},"role":{"name":"R"}}]`, userID), "role has no id", false, listMembers},
		{"[{}]", "no name", false, func(c *bimplus.Client) error { return errOf(c.ListRights(ctx, nil)) }},
		{"[{}]", "no id", false, func(c *bimplus.Client) error { return errOf(c.ListTeams(ctx)) }},
		{"[{}]", "no id", false, func(c *bimplus.Client) error { return errOf(c.ListTeamMembers(ctx)) }},
		{"[{}]", "no id", false, func(c *bimplus.Client) error { return errOf(c.ListProjects(ctx)) }},
		{"[{}]", "no id", false, func(c *bimplus.Client) error { return errOf(c.ListTemplates(ctx)) }},
		{"{}", "no id", false, func(c *bimplus.Client) error { return errOf(c.CurrentUser(ctx)) }},
		{login, "Sign in", true, func(c *bimplus.Client) error { return c.DeleteRole(ctx, roleID) }},
		{"", "empty body", true, func(c *bimplus.Client) error { return errOf(c.AssignProjectMember(ctx, projectID, viewer)) }},
		{"{}", "no id", true, func(c *bimplus.Client) error { return errOf(c.UpdateProjectMember(ctx, projectID, viewer)) }},
		{strings.Repeat("[", 100_000) + strings.Repeat("]", 100_000), "max depth", false, listRoles},
		{strings.Repeat(`{"children":[`, 50_000) + strings.Repeat("]}", 50_000), "max depth", false, getRole},
	} {
		err := tc.call(stub(t, answer(200, tc.body)))
		require.ErrorIs(t, err, bimplus.ErrInvalidResponse, tc.says)
		assert.ErrorContains(t, err, tc.says)
		assert.Less(t, len(err.Error()), 600)
		assert.Equal(t, tc.write, isUnknown(err), tc.says)
	}
}

func TestResponseLimitIsExact(t *testing.T) {
	limit := int64(len(roleJSON))
	require.NoError(t, errOf(stub(t, answer(200, roleJSON), bimplus.WithMaxResponseBytes(limit)).GetRole(t.Context(), roleID)))
	err := errOf(stub(t, answer(201, roleJSON), bimplus.WithMaxResponseBytes(limit-1)).CreateRole(t.Context(), bimplus.RoleInput{Name: "R"}))
	require.ErrorIs(t, err, bimplus.ErrResponseTooLarge)
	assert.ErrorIs(t, err, bimplus.ErrOutcomeUnknown)
}

// endless stops when the client hangs up. That the call returns is the proof.
func endless(status int, zipped bool) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		out := io.Writer(w)
		if zipped {
			w.Header().Set("Content-Encoding", "gzip")
			out, _ = gzip.NewWriterLevel(w, gzip.BestSpeed)
		}
		w.WriteHeader(status)
		chunk := []byte(strings.Repeat("[ ", 16<<10))
		for range 1 << 16 {
			if _, err := out.Write(chunk); err != nil {
				return
			}
		}
	}
}

func TestEndlessBodies(t *testing.T) {
	bothProtocols(t, func(t *testing.T, proto string) {
		for name, h := range map[string]http.HandlerFunc{
			"plain": endless(200, false), "gzip": endless(200, true), "declared": answer(200, "", "Content-Length", "9999999999"),
		} {
			c, attempts := scripted(t, proto, []http.HandlerFunc{h}, bimplus.WithMaxResponseBytes(1<<20))
			require.ErrorIs(t, errOf(c.ListRoles(t.Context(), nil)), bimplus.ErrResponseTooLarge, name)
			assert.EqualValues(t, 1, attempts.Load())
		}
		for _, zipped := range []bool{false, true} {
			c, _ := scripted(t, proto, []http.HandlerFunc{endless(400, zipped)})
			assert.Len(t, apiError(t, errOf(c.ListRoles(t.Context(), nil))).Body, 64<<10)
		}
	})
}

// BenchmarkRefuse shows the time and memory that hostile replies can take.
func BenchmarkRefuse(b *testing.B) {
	for _, tc := range []struct {
		name string
		h    http.HandlerFunc
		want error
	}{
		{"endless", endless(200, false), bimplus.ErrResponseTooLarge},
		{"endless-gzip", endless(200, true), bimplus.ErrResponseTooLarge},
		{"nested", answer(200, strings.Repeat("[", 100_000)), bimplus.ErrInvalidResponse},
	} {
		b.Run(tc.name, func(b *testing.B) {
			srv := listen(b, "HTTP/1.1", tc.h)
			c := newClient(b, srv.URL, srv.Client())
			b.ReportAllocs()
			for b.Loop() {
				require.ErrorIs(b, errOf(c.ListRoles(b.Context(), nil)), tc.want)
			}
		})
	}
}
