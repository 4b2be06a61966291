package bimplus_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/google/uuid"
	"github.com/hashicorp/go-retryablehttp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

// byHand is what a caller would write without this package. The package's types
// have no methods that decode, so they stand in for "the same fields".
func byHand[T any](b *testing.B, hc *http.Client, url string) (value T, err error) {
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

// contenders runs a benchmark for this client, plain net/http and stock
// go-retryablehttp, each with its own default transport, made to trust srv.
func contenders[T any](b *testing.B, srv *httptest.Server, path string, ours func(*bimplus.Client) error, run func(*testing.B, *http.Transport, func() error)) {
	stock := retryablehttp.NewClient()
	stock.Logger = nil
	for _, name := range []string{"net-http", "retryablehttp", "bimplus"} {
		b.Run("client="+name, func(b *testing.B) {
			transport := map[string]http.RoundTripper{
				"net-http": http.DefaultTransport, "retryablehttp": stock.HTTPClient.Transport, "bimplus": bimplus.DefaultTransport,
			}[name].(*http.Transport).Clone()
			transport.TLSClientConfig = srv.Client().Transport.(*http.Transport).TLSClientConfig.Clone()
			defer transport.CloseIdleConnections()
			hc := &http.Client{Transport: transport}
			c := newClient(b, srv.URL, hc)
			if name == "retryablehttp" {
				stock.HTTPClient = hc
				hc = stock.StandardClient()
			}
			call := func() error { return errOf(byHand[T](b, hc, srv.URL+"/v2/best-company/"+path)) }
			if name == "bimplus" {
				call = func() error { return ours(c) }
			}
			b.ReportAllocs()
			run(b, transport, call)
		})
	}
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

func benchmarkGetRole(b *testing.B, proto string, run func(*testing.B, *http.Transport, func() error)) {
	srv := listen(b, proto, answer(200, fixture(b, "current/get_role.response"), "X-RateLimit-Limit", "5000", "X-RateLimit-Remaining", "4000"))
	contenders[bimplus.Role](b, srv, "roles/"+roleID.String(), func(c *bimplus.Client) error { return get(b.Context(), c) }, run)
}

func BenchmarkGetRole(b *testing.B)     { benchmarkGetRole(b, "HTTP/1.1", oneAtATime) }
func BenchmarkBursts(b *testing.B)      { benchmarkGetRole(b, "HTTP/1.1", inBursts) }
func BenchmarkBurstsHTTP2(b *testing.B) { benchmarkGetRole(b, "HTTP/2.0", inBursts) }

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
			contenders[[]bimplus.ProjectMember](b, srv, "projects/"+projectID.String()+"/members", list, oneAtATime)
		})
	}
}
