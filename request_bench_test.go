package bimplus_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/hashicorp/go-retryablehttp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/rest"
)

// plainGet is what a caller would write without this package. The package's types
// have no methods that decode, so they stand in for "the same fields".
func plainGet[T any](b *testing.B, hc *http.Client, url string) (value T, err error) {
	req, err := http.NewRequestWithContext(b.Context(), http.MethodGet, url, nil)
	if err != nil {
		return value, err
	}
	req.Header.Set("Authorization", "BimPlus "+token)
	req.Header.Set("Content-Type", "application/json")
	resp, err := hc.Do(req)
	if err != nil {
		return value, err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err != nil || resp.StatusCode != http.StatusOK {
		return value, fmt.Errorf("status %d: %w", resp.StatusCode, err)
	}
	return value, json.Unmarshal(body, &value)
}

// A benchClient makes one call, over its own default transport.
type benchClient struct {
	name      string
	transport *http.Transport
	call      func() error
}

// benchClients returns plain net/http, stock go-retryablehttp and this client, made to trust srv.
func benchClients[T any](b *testing.B, srv *httptest.Server, path string, ours func(*bimplus.Client) error) []benchClient {
	trusting := func(base http.RoundTripper) *http.Transport {
		transport := base.(*http.Transport).Clone()
		transport.TLSClientConfig = srv.Client().Transport.(*http.Transport).TLSClientConfig.Clone()
		b.Cleanup(transport.CloseIdleConnections)
		return transport
	}
	through := func(hc *http.Client) func() error {
		return func() error { return errOf(plainGet[T](b, hc, srv.URL+"/v2/best-company/"+path)) }
	}
	stock := retryablehttp.NewClient()
	plain, stocks, own := trusting(http.DefaultTransport), trusting(stock.HTTPClient.Transport), trusting(rest.DefaultTransport)
	stock.Logger, stock.HTTPClient = nil, &http.Client{Transport: stocks}
	c := newClient(b, srv.URL, &http.Client{Transport: own})
	return []benchClient{
		{"net-http", plain, through(&http.Client{Transport: plain})},
		{"retryablehttp", stocks, through(stock.StandardClient())},
		{"bimplus", own, func() error { return ours(c) }},
	}
}

func each(b *testing.B, all []benchClient, run func(*testing.B, *http.Transport, func() error)) {
	for _, c := range all {
		b.Run("client="+c.name, func(b *testing.B) {
			b.ReportAllocs()
			run(b, c.transport, c.call)
		})
	}
}

// reportRatios gives each benchClient's time as a ratio to the first one's. They
// take turns in a shuffled order, so that a busy machine slows all of them alike.
func reportRatios(b *testing.B, all []benchClient) {
	b.Run("ratio", func(b *testing.B) {
		spent, random := make([]time.Duration, len(all)), rand.New(rand.NewPCG(1, 1))
		for b.Loop() {
			for _, i := range random.Perm(len(all)) {
				start := time.Now()
				err := all[i].call()
				spent[i] += time.Since(start)
				require.NoError(b, err)
			}
		}
		for i, c := range all[1:] {
			b.ReportMetric(spent[i+1].Seconds()/spent[0].Seconds(), c.name+"/"+all[0].name)
		}
	})
}

func oneAtATime(b *testing.B, _ *http.Transport, call func() error) {
	for b.Loop() {
		if err := call(); err != nil {
			b.Fatal(err)
		}
	}
}

// inBursts starts each round with no connections.
func inBursts(b *testing.B, transport *http.Transport, call func() error) {
	dials := countDials(&http.Client{Transport: transport})
	for b.Loop() {
		for range 30 {
			var wg sync.WaitGroup
			for range 32 {
				wg.Go(func() { assert.NoError(b, call()) })
			}
			wg.Wait()
		}
		transport.CloseIdleConnections()
	}
	b.ReportMetric(float64(dials.Load())/float64(b.N), "conns/op")
}

func gettingARole(b *testing.B, proto string) []benchClient {
	srv := listen(b, proto, answer(200, fixture(b, "current/get_role.response"), "X-RateLimit-Limit", "5000", "X-RateLimit-Remaining", "4000"))
	return benchClients[bimplus.Role](b, srv, "roles/"+roleID.String(), func(c *bimplus.Client) error { return get(b.Context(), c) })
}

func BenchmarkBursts(b *testing.B)      { each(b, gettingARole(b, "HTTP/1.1"), inBursts) }
func BenchmarkBurstsHTTP2(b *testing.B) { each(b, gettingARole(b, "HTTP/2.0"), inBursts) }

func BenchmarkGetRole(b *testing.B) {
	all := gettingARole(b, "HTTP/1.1")
	each(b, all, oneAtATime)
	reportRatios(b, all)
}

func BenchmarkListProjectMembers(b *testing.B) {
	var member, user map[string]any
	require.NoError(b, json.Unmarshal([]byte(fixture(b, "current/assign_member.response")), &member))
	require.NoError(b, json.Unmarshal([]byte(fixture(b, "related/current_user.response")), &user))
	member["member"] = user
	for _, n := range []int{1_000, 10_000} {
		items := make([]string, n)
		for i := range items {
			user["id"] = uuid.New()
			item, err := json.Marshal(member)
			require.NoError(b, err)
			items[i] = string(item)
		}
		body := []byte("[" + strings.Join(items, ",") + "]")
		b.Run(fmt.Sprint("members=", n), func(b *testing.B) {
			srv := listen(b, "HTTP/1.1", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(body) })
			list := func(c *bimplus.Client) error { return errOf(c.ListProjectMembers(b.Context(), projectID)) }
			all := benchClients[[]bimplus.ProjectMember](b, srv, "projects/"+projectID.String()+"/members", list)
			each(b, all, oneAtATime)
			reportRatios(b, all)
		})
	}
}
