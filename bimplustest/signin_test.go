package bimplustest_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
)

func TestSignInPage(t *testing.T) {
	t.Parallel()
	app := newOIDCApp(t)
	app.ClientID = "<script>"
	app.srv.AddUser(`"><i>@example.com`, bimplus.TeamRoleGuest)
	status, page := visitSignIn(t, http.MethodGet, app.page()+`&x="><i>`, "")
	assert.Equal(t, http.StatusOK, status)
	assert.Contains(t, page, `<option value="owner@example.com">owner@example.com (Owner)</option>`)
	assert.NotContains(t, page, "<script>")
	assert.NotContains(t, page, "<i>")

	visitSignIn(t, http.MethodPost, app.page(), "email=owner@example.com&cancel=yes")
	assert.Equal(t, "access_denied", (<-app.redirects).Get("error"))
	visitSignIn(t, http.MethodGet, app.AuthCodeURL("no PKCE"), "")
	assert.Equal(t, "invalid_request", (<-app.redirects).Get("error"))
	status, page = visitSignIn(t, http.MethodPost, app.page(), "email=stranger@example.com")
	assert.Equal(t, http.StatusBadRequest, status)
	assert.Contains(t, page, "nobody in the team")

	signIn := app.srv.SignIn(app.srv.Owner().ID)
	assert.ErrorContains(t, signIn(app.RedirectURL), "not this server's sign-in page")
	app.ClientID = ""
	assert.ErrorContains(t, signIn(app.page()), "client_id is mandatory")
	app.RedirectURL = "/back"
	assert.ErrorContains(t, signIn(app.page()), "on loopback")
}
