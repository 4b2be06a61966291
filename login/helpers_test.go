package login_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/login"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	issuer   = "https://login.example.com/realms/test"
	lifetime = 5 * time.Minute
)

// A stubProvider runs in memory, so it works on synctest's clock. It rotates tokens:
// refresh-N gives access-N+1 and refresh-N+1 once, after 100 ms.
type stubProvider struct {
	discovery, token http.HandlerFunc // If set, they replace the usual response.

	mu     sync.Mutex
	issued int
	forms  []url.Values // of the token requests
	paths  []string
}

func (s *stubProvider) config() login.Config {
	transport := faketest.Transport(func(r *http.Request) (*http.Response, error) {
		w := httptest.NewRecorder()
		s.serve(w, r)
		if err := r.Context().Err(); err != nil {
			return nil, err
		}
		return w.Result(), nil
	})
	return login.Config{Issuer: issuer + "/", ClientID: "my-service", HTTPClient: &http.Client{Transport: transport}}
}

func (s *stubProvider) serve(w http.ResponseWriter, r *http.Request) {
	_ = r.ParseForm()
	s.mu.Lock()
	s.paths = append(s.paths, r.URL.Path)
	if r.Method == http.MethodPost {
		s.forms = append(s.forms, r.PostForm)
	}
	handler := s.discovery
	switch {
	case r.Method == http.MethodPost && s.token != nil:
		handler = s.token
	case r.Method == http.MethodPost && r.PostForm.Get("refresh_token") != fmt.Sprint("refresh-", s.issued):
		handler = respondJSON(400, `{"error":"invalid_grant"}`)
	case r.Method == http.MethodPost:
		s.issued++
		handler = respondJSON(200, fmt.Sprintf(`{"access_token":"access-%d","refresh_token":"refresh-%[1]d","expires_in":300}`, s.issued))
	case handler == nil:
		handler = discoveryDocument(issuer, issuer+"/auth", issuer+"/token")
	}
	s.mu.Unlock()
	if r.Method == http.MethodPost {
		time.Sleep(100 * time.Millisecond)
	}
	handler(w, r)
}

// sentRefreshTokens returns the refresh tokens that reached the provider.
func (s *stubProvider) sentRefreshTokens() (tokens []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, form := range s.forms {
		tokens = append(tokens, form.Get("refresh_token"))
	}
	return tokens
}

func (s *stubProvider) source(t *testing.T, store login.Store) *login.Source {
	source, err := login.NewSource(t.Context(), s.config(), store)
	require.NoError(t, err)
	return source
}

func respondJSON(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

func discoveryDocument(issuer, authorization, token string) http.HandlerFunc {
	return respondJSON(200, fmt.Sprintf(`{"issuer":%q,"authorization_endpoint":%q,"token_endpoint":%q}`, issuer, authorization, token))
}

// A jsonStore is a store as a user would write it: it has no lock, and keeps
// only what encoding/json keeps.
type jsonStore struct {
	mu               sync.Mutex
	data             []byte
	loadErr, saveErr error
}

func storeOf(token *oauth2.Token) *jsonStore {
	s := &jsonStore{}
	s.put(token)
	return s
}

func (s *jsonStore) put(token *oauth2.Token) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.data, _ = json.Marshal(token)
}

func (s *jsonStore) Load(context.Context) (token *oauth2.Token, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return token, errors.Join(json.Unmarshal(s.data, &token), s.loadErr)
}

func (s *jsonStore) Save(_ context.Context, token *oauth2.Token) error {
	if s.saveErr != nil {
		return fmt.Errorf("cannot insert %s: %w", token.RefreshToken, s.saveErr)
	}
	s.put(token)
	return nil
}

// nthToken returns the stub's nth token, with the given time left.
func nthToken(n int, timeLeft time.Duration) *oauth2.Token {
	return &oauth2.Token{AccessToken: fmt.Sprint("access-", n), RefreshToken: fmt.Sprint("refresh-", n), Expiry: time.Now().Add(timeLeft)}
}

func assertToken(t *testing.T, source *login.Source, want string) {
	t.Helper()
	if token, err := source.Token(); assert.NoError(t, err) {
		assert.Equal(t, want, token.AccessToken)
	}
}

func storedRefreshToken(t *testing.T, store login.Store) string {
	token, err := store.Load(t.Context())
	require.NoError(t, err)
	return token.RefreshToken
}

func errOf[T any](_ T, err error) error { return err }

// dumpError returns all that a log could show of an error and its causes.
func dumpError(err error) string {
	var all strings.Builder
	fmt.Fprintf(&all, "%v %#v", err, err)
	switch err := err.(type) { //nolint:errorlint // This function walks the chain itself.
	case *oauth2.RetrieveError:
		fmt.Fprintf(&all, "%s %+v", err.Body, *err.Response)
	case interface{ Unwrap() error }:
		all.WriteString(dumpError(err.Unwrap()))
	case interface{ Unwrap() []error }:
		for _, cause := range err.Unwrap() {
			all.WriteString(dumpError(cause))
		}
	}
	return all.String()
}
