package table

import "github.com/bimplus-go/bimplus/internal/sheet"

// Layout has the fields of roster.Layout, which this package cannot import.
type Layout struct {
	Project, Role                          string
	ProjectColumn, EmailColumn, RoleColumn string
}

// fixedValues returns the fields that are the same in every row, and have no column.
func (l Layout) fixedValues() record {
	return record{project: sheet.Trim(l.Project), role: sheet.Trim(l.Role)}
}

// chosenHeadings returns the headings that replace the usual ones.
func (l Layout) chosenHeadings() record {
	return record{sheet.Trim(l.ProjectColumn), sheet.Trim(l.EmailColumn), sheet.Trim(l.RoleColumn)}
}

// Check refuses a layout that contradicts itself.
func (l Layout) Check() error {
	fixed, headings := l.fixedValues(), l.chosenHeadings()
	for _, field := range []int{project, role} {
		if fixed[field] != "" && headings[field] != "" {
			return Invalid("both a %s for every row and a %[1]s column were given: give only one of them", Fields[field])
		}
	}
	fieldWith := map[string]string{}
	for field, heading := range headings {
		key := sheet.Fold(heading)
		if other := fieldWith[key]; other != "" && key != "" {
			return Invalid("%q was given as both the %s column and the %s column", heading, other, Fields[field])
		}
		fieldWith[key] = Fields[field]
	}
	return nil
}

// Columns names the columns that a file needs, as in "columns email and role".
func (l Layout) Columns() string {
	switch fixed := l.fixedValues(); {
	case fixed[project] != "" && fixed[role] != "":
		return "column email"
	case fixed[project] != "":
		return "columns email and role"
	case fixed[role] != "":
		return "columns project and email"
	}
	return "columns project, email and role"
}
