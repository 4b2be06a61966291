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
// The answers follow the vendor's table of built-in roles. Where the vendor's
// documents are silent, or the team cannot be read, the answer is no. Access
// that comes from folder roles, model groups or public teams is not visible
// here, and the server makes the final decision on every request.
//
// The rules, the saved format and the cost in requests are in docs/access.md.
package access
