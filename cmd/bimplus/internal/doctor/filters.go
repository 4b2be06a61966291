package doctor

import (
	"context"
	"slices"

	"github.com/bimplus-go/bimplus"
)

// This file checks the assumptions about the filters on lists of roles.

// checkRoleFilters compares each filtered list with all, the unfiltered list. If there is no role for
// a filter to leave out, that filter is unchecked.
func (c *checker) checkRoleFilters(ctx context.Context, subject string, all []bimplus.Role,
	list func(context.Context, *bimplus.ListRolesOptions) ([]bimplus.Role, error),
) {
	for _, filter := range []struct {
		name      string
		opts      bimplus.ListRolesOptions
		leavesOut func(bimplus.Role) bool
	}{
		{"customrole", bimplus.ListRolesOptions{IncludeEmpty: true, Custom: new(false)}, func(r bimplus.Role) bool { return r.Custom }},
		{"rights", bimplus.ListRolesOptions{}, func(r bimplus.Role) bool { return len(r.Resources) == 0 }},
	} {
		assumption := subject + " can be filtered by " + filter.name
		// Look only at top-level roles without children. A server may keep a parent because a child matches.
		unwanted := func(r bimplus.Role) bool { return filter.leavesOut(r) && len(r.Children) == 0 }
		if !slices.ContainsFunc(all, unwanted) {
			c.record(assumption, Unchecked, "there is no role for it to leave out")
		} else if filtered, err := list(ctx, &filter.opts); !c.recordError(assumption, err) {
			c.expect(assumption, !slices.ContainsFunc(filtered, unwanted), "the filter is ignored")
		}
	}
}

// checkTemplateFilter checks the filter that EnsureRole uses to search only one template.
func (c *checker) checkTemplateFilter(ctx context.Context, templates []bimplus.Template) {
	const assumption = "The team's roles can be filtered by template"
	if len(templates) < 2 || len(c.roles) == 0 {
		c.record(assumption, Unchecked, "that takes a role and two templates")
		return
	}
	fewest := len(c.roles)
	for _, t := range templates[:2] {
		filtered, err := c.client.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true, TemplateID: t.ID})
		if c.recordError(assumption, err) {
			return
		}
		fewest = min(fewest, len(slices.Collect(bimplus.AllRoles(filtered))))
	}
	c.expect(assumption, fewest < len(c.roles), "two templates each list every role")
}
