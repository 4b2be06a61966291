package bimplus_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

func listOf(item string, n int) string { return "[" + strings.Repeat(item+",", n-1) + item + "]" }

func zipped(t testing.TB, body string) http.HandlerFunc {
	t.Helper()
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = w.Write([]byte(body))
	require.NoError(t, w.Close())
	return answer(200, packed.String(), "Content-Encoding", "gzip")
}

var (
	listRoles   action = func(ctx context.Context, c *bimplus.Client) error { return errOf(c.ListRoles(ctx, nil)) }
	listRights  action = func(ctx context.Context, c *bimplus.Client) error { return errOf(c.ListRights(ctx, nil)) }
	listMembers action = func(ctx context.Context, c *bimplus.Client) error { return errOf(c.ListProjectMembers(ctx, projectID)) }
)

type junk struct {
	name, body string
	call       action
}

// junkOf gives replies that hide a list of n tiny items at various depths.
func junkOf(n int) []junk {
	return []junk{
		{"members", listOf("{}", n), listMembers},
		{"numbers", listOf("0", n), listMembers},
		{"roles", `[{"roles":` + listOf("{}", n) + `}]`, listMembers},
		{"children", `{"name":"\"[\\","children":` + listOf("{ }", n) + `}`, get},
		{"rights", `[{"rights":` + listOf(`""`, n) + `}]`, listRights},
	}
}

func TestTooManyValuesAreNotDecoded(t *testing.T) {
	t.Parallel()
	for _, tc := range append(junkOf(1<<18+1),
		junk{"items in all", listOf(`{"children":`+listOf("{}", 1000)+`}`, 1000), listRoles},
		junk{"values", listOf("{"+strings.Repeat(`"":0,`, 3999)+`"":0}`, 1000), listRoles},
	) {
		c, attempts := loopback(t, zipped(t, tc.body))
		require.ErrorIs(t, tc.call(t.Context(), c), bimplus.ErrResponseTooLarge, tc.name)
		assert.EqualValues(t, 1, attempts.Load())
	}
	assert.ErrorIs(t, post(t.Context(), stub(t, answer(201, `{"children":`+listOf("{}", 1<<18+1)+`}`))), bimplus.ErrOutcomeUnknown)
}

func TestLimitOnValuesIsExactAndGrows(t *testing.T) {
	t.Parallel()
	role := func(n int) http.HandlerFunc {
		return answer(200, fmt.Sprintf(`{"id":%q,"name":"%s","extra":%s}`, roleID, strings.Repeat(`[{\",`, 1<<18), listOf("[ ]", n)))
	}
	require.NoError(t, get(t.Context(), stub(t, role(1<<18))), "what is inside a string does not count")
	require.ErrorContains(t, get(t.Context(), stub(t, role(1<<18+1))), "more than 262144 items in one list")
	require.NoError(t, get(t.Context(), stub(t, role(1<<18+1), bimplus.WithMaxResponseBytes(65<<20))))

	var numbers []int
	require.NoError(t, stub(t, answer(200, listOf("0", 1<<18+1))).Do(t.Context(), "GET", "x", nil, &numbers), "Do is exempt")
	assert.Len(t, numbers, 1<<18+1)
}

func TestAHundredThousandMembersDecode(t *testing.T) {
	t.Parallel()
	member := strings.Join(strings.Fields(fixture(t, "current/assign_member.response")), "")
	members, err := stub(t, answer(200, listOf(member, 100_000))).ListProjectMembers(t.Context(), projectID)
	require.NoError(t, err)
	assert.Len(t, members, 100_000)
}

// hugeFields gives replies in which a field that is parsed, or quoted in an error, has n bytes.
func hugeFields(n int) []junk {
	fill := strings.NewReplacer("HUGE", strings.Repeat("\x7f", n), "ID", roleID.String()).Replace
	resources := func(g bimplus.Grant) action {
		return func(ctx context.Context, c *bimplus.Client) error {
			catalog, err := c.ListRights(ctx, nil)
			return cmp.Or(err, errOf(catalog.Resources(g)))
		}
	}
	return []junk{
		{"id", fill(`{"id":"HUGE"}`), get},
		{"right-id", fill(`[{"resource":"R","rights":{"HUGE":"r"}}]`), listRights},
		{"resource", fill(`[{"id":"ID","resource":"HUGE"}]`), resources(bimplus.Grant{Resource: "R"})},
		{"level", fill(`[{"id":"ID","resource":"R","rights":{"ID":"r"},"access":["HUGE"]}]`), resources(bimplus.Grant{Resource: "R", Right: "r", Access: "View"})},
		{"name", fill(`[{"id":"ID","name":"HUGE"}]`), func(ctx context.Context, c *bimplus.Client) error { return errOf(c.FindProject(ctx, "P")) }},
	}
}

func TestHugeFieldStaysOutOfErrors(t *testing.T) {
	t.Parallel()
	for _, tc := range hugeFields(1 << 16) {
		err := tc.call(t.Context(), stub(t, answer(200, tc.body)))
		require.Error(t, err, tc.name)
		assert.Less(t, len(err.Error()), 2000, tc.name)
	}
	discovery := inMemory(answer(200, `{"token_endpoint":"`+strings.Repeat("x", 1<<16)+`"}`))
	assert.ErrorContains(t, errOf(bimplus.OIDCEndpoint(t.Context(), bimplus.WithBaseURL(mockURL), bimplus.WithHTTPClient(discovery))), "65536 bytes")
	many := slices.Repeat(bimplus.Catalog{{ID: roleID, Name: "R"}}, 600)
	assert.ErrorContains(t, errOf(many.Resources(bimplus.Grant{Resource: "S"})), "R, and 100 more")
}

// BenchmarkRefuseJunk shows what millions of tiny items and one huge field cost, and the costliest
// lists that are just within the limits, and so are decoded before they are refused.
func BenchmarkRefuseJunk(b *testing.B) {
	for _, tc := range append(append(junkOf(16<<20/3), hugeFields(30<<20)...),
		junk{"within-members", listOf(`{"roles":[{},{}]}`, 1<<18), listMembers},
		junk{"within-children", listOf(`{"children":`+listOf("{}", 249_999)+`}`, 4), listRoles},
		junk{"within-rights", listOf(`{"rights":`+listOf(`""`, 249_999)+`}`, 4), listRights},
	) {
		b.Run(tc.name, func(b *testing.B) {
			srv := listen(b, "HTTP/1.1", zipped(b, tc.body))
			c := newClient(b, srv.URL, srv.Client())
			b.ReportAllocs()
			for b.Loop() {
				require.Error(b, tc.call(b.Context(), c))
			}
		})
	}
}
