// Package access answers who may do what in a Bimplus team, and why.
//
// For an audit, [Load] reads the whole team into a [Snapshot]. A snapshot
// answers from memory. You can save it as JSON, write it as a CSV report, and
// compare it with another one by [Diff]. Set [Options.RequireAdmin] to be sure
// that it has every project.
//
// For a long-running service, a [Cache] gives the same answers. It reads only
// the projects that it is asked about, and keeps them fresh.
//
// # The rules
//
// The answers follow the vendor's table of built-in roles, and the server makes the
// final decision on every request. The remaining rules are ours.
//
//   - A role's rights decide, never its name. [AllowedBy] lists what each right
//     allows.
//   - Roles add up. One role never takes away what another gives, even with a right
//     at level 0.
//   - Team owners and admins may take all seven actions in every project that was
//     read. Their team role decides this, although some servers also list them in
//     each project, as Account_Owner or Team_Admin.
//   - A role has only its own rights, and not those of its parent. A role that the
//     server does not know allows nothing.
//   - A person whose status in the team is anything but Active or empty may do
//     nothing, even an admin. The account's own status is not used. Nor may a person
//     who is on a project, but not in the team's list.
//   - For an unknown person, project, action or level, the answer is no.
//
// Access that comes from folder roles, model groups or public teams is not visible
// here, and neither are open invitations. So a no does not prove that a person has no
// access at all.
package access
