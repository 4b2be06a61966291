package bimplus

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/errs"
)

const (
	templatesPath      = "projectrightsrolestemplates"
	otherTemplatesPath = "projectsrightsrolestemplates" // the vendor's reference has both
	copyFromPath       = "copyfrom"
)

// Template is a set of roles. Each project uses one.
type Template struct {
	ID          uuid.UUID `json:"id"`
	Name        string    `json:"name"`
	Description string    `json:"description,omitempty"`
}

// TemplateInput is a template to create. Its name must be unique in the team.
type TemplateInput struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
}

// ListTemplates returns the team's templates. The vendor spells the route in
// two ways, so after the API's 404 it tries the other. A server that has no
// templates gives [ErrNotFound].
//
// Route: GET /{team}/projectrightsrolestemplates
func (c *Client) ListTemplates(ctx context.Context) ([]Template, error) {
	templates, err := getList(ctx, c, request{path: templatesPath}, (*Template).check)
	if errors.Is(err, errs.ErrAbsent) {
		return getList(ctx, c, request{path: otherTemplatesPath}, (*Template).check)
	}
	return templates, err
}

// CreateTemplate makes a template. Fill it with [Client.CopyTemplateRoles] or
// [Client.CreateRole].
//
// Route: POST /{team}/projectrightsrolestemplates
func (c *Client) CreateTemplate(ctx context.Context, in TemplateInput) (*Template, error) {
	if err := cmp.Or(checkName("TemplateInput.Name", in.Name), checkText("TemplateInput.Description", in.Description)); err != nil {
		return nil, err
	}
	return sendOne(ctx, c, request{method: http.MethodPost, path: templatesPath, body: in}, (*Template).check)
}

// CopyTemplateRoles adds the source's roles to the target, even those that the
// target has already. So a request that may have been applied is never sent again.
//
// Route: PUT /{team}/projectrightsrolestemplates/{target}/copyfrom
func (c *Client) CopyTemplateRoles(ctx context.Context, targetID, sourceID uuid.UUID) error {
	switch err := checkID("target template", targetID); {
	case err != nil:
		return err
	case sourceID == uuid.Nil:
		return invalid("source template id is zero: for the default template, give DefaultTemplateID")
	case sourceID == targetID:
		return invalid("source template id equals the target's: each of its roles would be doubled")
	}
	return c.send(ctx, request{method: http.MethodPut, path: templatesPath + "/{target}/" + copyFromPath, id: targetID, body: idRef{sourceID}}, decodeNothing)
}

func (t *Template) check() error { return requireID("template", t.ID) }
