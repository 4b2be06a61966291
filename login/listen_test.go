package login_test

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/login"
)

func listenOnIPv6(t *testing.T) net.Listener {
	l, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "[::1]:0")
	if err != nil {
		t.Skip("this machine has no IPv6 loopback address")
	}
	t.Cleanup(func() { l.Close() })
	return l
}

func TestLocalhostAnswersOnBothLoopbackAddresses(t *testing.T) {
	t.Parallel()
	listenOnIPv6(t)
	for _, host := range []string{"127.0.0.1", "[::1]"} {
		cfg := (&stubProvider{token: respondJSON(200, `{"access_token":"access-0"}`)}).config()
		cfg.RedirectURL = "http://localhost/callback"
		_, err := login.Browser(t.Context(), cfg, func(page string) error {
			if shown := redirect(t, strings.Replace(page, "localhost", url.QueryEscape(host), 1), "?code=ours&state=STATE"); !strings.HasPrefix(shown, "200 ") {
				return errors.New(shown)
			}
			return nil
		})
		assert.NoError(t, err, host)
	}
}

// The browser might otherwise give the code to the other program.
func TestLocalhostIsRefusedIfItsPortIsTakenOnOneAddress(t *testing.T) {
	t.Parallel()
	cfg := new(stubProvider).config()
	cfg.RedirectURL = fmt.Sprintf("http://localhost:%d/callback", listenOnIPv6(t).Addr().(*net.TCPAddr).Port)
	_, err := login.Browser(t.Context(), cfg, func(string) error { return errors.New("the page was opened") })
	assert.ErrorContains(t, err, "is another sign-in running?")
}
