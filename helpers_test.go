package bimplus_test

import (
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/rest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	token    = "0123456789abcdef0123456789abcdef"
	mockURL  = "https://bimplus.invalid/v2"
	roleJSON = `{"id":"94a60a79-7c81-454b-8158-ffdb9a2bf4d6","name":"Test"}`
)

var (
	id        = uuid.MustParse
	projectID = id("b8615afc-99cc-4bcd-b0ca-ff0593ce15c6")
	roleID    = id("94a60a79-7c81-454b-8158-ffdb9a2bf4d6")
	userID    = id("bf5b2382-1d14-b8df-8454-947f83b45c25")
	viewer    = bimplus.Assignment{UserID: userID, RoleIDs: []uuid.UUID{bimplus.ProjectViewerRoleID}}
)

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name+".json"))
	require.NoError(t, err)
	return string(data)
}

func newClient(t testing.TB, url string, hc *http.Client, opts ...bimplus.Option) *bimplus.Client {
	t.Helper()
	c, err := bimplus.NewClient("best-company", token, append([]bimplus.Option{
		bimplus.WithBaseURL(url), bimplus.WithHTTPClient(hc), bimplus.WithRetryWait(time.Microsecond, 30*time.Second),
	}, opts...)...)
	require.NoError(t, err)
	return c
}

// inMemory returns an HTTP client that opens no socket.
func inMemory(h http.HandlerFunc) *http.Client {
	return &http.Client{Transport: faketest.Transport(func(r *http.Request) (*http.Response, error) {
		w := httptest.NewRecorder()
		h(w, r)
		return w.Result(), nil
	})}
}

func stub(t testing.TB, h http.HandlerFunc, opts ...bimplus.Option) *bimplus.Client {
	t.Helper()
	return newClient(t, mockURL, inMemory(h), opts...)
}

// answer replies with a status, a body, and headers as name and value.
func answer(status int, body string, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], headers[i+1])
		}
		w.WriteHeader(status)
		_, _ = io.Copy(w, strings.NewReader(body))
	}
}

// listen starts a TLS server on loopback for "HTTP/1.1" or "HTTP/2.0".
func listen(t testing.TB, proto string, h http.HandlerFunc) *httptest.Server {
	t.Helper()
	srv := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Proto != proto {
			t.Errorf("request came over %s, not %s", r.Proto, proto)
		}
		h(w, r)
	}))
	srv.EnableHTTP2 = proto == "HTTP/2.0"
	srv.Config.ErrorLog = log.New(io.Discard, "", 0)
	srv.StartTLS()
	t.Cleanup(srv.Close)
	return srv
}

func bothProtocols(t *testing.T, test func(t *testing.T, proto string)) {
	t.Helper()
	t.Run("http1", func(t *testing.T) { test(t, "HTTP/1.1") })
	t.Run("http2", func(t *testing.T) { test(t, "HTTP/2.0") })
}

// tunedClient has the default transport's settings, and trusts srv.
func tunedClient(t testing.TB, srv *httptest.Server) *http.Client {
	t.Helper()
	transport := rest.DefaultTransport.Clone()
	transport.TLSClientConfig = srv.Client().Transport.(*http.Transport).TLSClientConfig.Clone()
	t.Cleanup(transport.CloseIdleConnections)
	return &http.Client{Transport: transport}
}

func errOf[T any](_ T, err error) error { return err }
