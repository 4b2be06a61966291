package bimplus_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestListTemplatesTriesTheOtherSpelling(t *testing.T) {
	for status, wantPaths := range map[int]int{404: 2, 403: 1} {
		var paths []string
		c := stub(t, func(w http.ResponseWriter, r *http.Request) {
			if paths = append(paths, r.URL.Path); r.URL.Path == "/v2/best-company/projectsrightsrolestemplates" {
				answer(200, fixture(t, "related/list_templates.response"))(w, r)
				return
			}
			w.WriteHeader(status)
		})
		templates, err := c.ListTemplates(t.Context())
		assert.Len(t, paths, wantPaths)
		assert.Equal(t, status == 404, err == nil && len(templates) == 2)
	}
}
