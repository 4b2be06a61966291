// Package right names the rights in the vendor's catalog, so that a misspelt
// right does not compile. Use them wherever a [bimplus.Grant] is wanted.
//
// A right that has levels is a function, such as [Project]. A right that is
// either on or off is a variable, such as [AllModels]. [Parse] and [Format]
// convert a right from and to text, for flags and configuration files.
package right

import "github.com/bimplus-go/bimplus"

const (
	global     = "Global"
	document   = "Document"
	attributes = "GlobalFreeAttributes"
)

// The switches (rights that are on or off) of the resource Global. AllProjectDocuments
// is known from the vendor's .NET SDK only, so a server may lack it.
var (
	ProjectCreate       = switchGrant(global, "ProjectCreate")
	ProjectDelete       = switchGrant(global, "ProjectDelete")
	AllProjects         = switchGrant(global, "AllProjects")
	AllModels           = switchGrant(global, "AllModels")
	AllAttributes       = switchGrant(global, "AllAttributes")
	AllDocuments        = switchGrant(global, "AllDocuments")
	AllProjectDocuments = switchGrant(global, "AllProjectDocuments")
)

// The switches of the resource Document. By their names, the two that end in
// Denied take access away from a role that has them.
var (
	DocumentShare          = switchGrant(document, "DocumentShare")
	DocumentUpdate         = switchGrant(document, "DocumentUpdate")
	DocumentDelete         = switchGrant(document, "DocumentDelete")
	DocumentViewDenied     = switchGrant(document, "DocumentViewDenied")
	DocumentDownloadDenied = switchGrant(document, "DocumentDownloadDenied")
)

// Project is the right to the project itself, at View, Edit or Admin.
func Project(level bimplus.Access) bimplus.Grant { return levelGrant("Project", "Project", level) }

// Layer is the right to one layer, such as "MEP" or "RoomModel", at View, Edit
// or Admin. The vendor's example catalog has no layers, so they have no constants.
func Layer(name string, level bimplus.Access) bimplus.Grant { return levelGrant("Layer", name, level) }

// FreeAttribute is the right to the team's free attributes, at View or Edit.
func FreeAttribute(level bimplus.Access) bimplus.Grant {
	return levelGrant(attributes, "FreeAttribute", level)
}

// FreeAttributeGroup is the right to groups of free attributes, at View or Edit.
func FreeAttributeGroup(level bimplus.Access) bimplus.Grant {
	return levelGrant(attributes, "FreeAttributeGroup", level)
}

// AttributeTemplate is the right to attribute templates, at View or Edit.
func AttributeTemplate(level bimplus.Access) bimplus.Grant {
	return levelGrant(attributes, "AttributeTemplate", level)
}

// ProjectAttributeTemplate is the right to project attribute templates, at View or Edit.
func ProjectAttributeTemplate(level bimplus.Access) bimplus.Grant {
	return levelGrant(attributes, "ProjectAttributeTemplate", level)
}

// TeamMembership is the right to the team's membership, at View or Edit.
func TeamMembership(level bimplus.Access) bimplus.Grant {
	return levelGrant(attributes, "TeamMembership", level)
}

func levelGrant(resource, name string, level bimplus.Access) bimplus.Grant {
	return bimplus.Grant{Resource: resource, Right: name, Access: level}
}

// switchGrant returns a right that is on or off. The API gives such a right the level Edit.
func switchGrant(resource, name string) bimplus.Grant {
	return levelGrant(resource, name, bimplus.AccessEdit)
}
