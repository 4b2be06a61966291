// Package access answers who may do what in a Bimplus team, and why.
//
// For an audit, [Load] reads the whole team into a [Snapshot]. A snapshot
// answers from memory, can be saved as JSON or written as a report, and can be
// compared with another one by [Diff].
//
// For a long-running service, a [Cache] gives the same answers. It reads only
// the projects that it is asked about, and keeps them fresh.
//
// The answers follow the vendor's table of built-in roles. Where the vendor's
// documents are silent, the answer is no. The server makes the final decision
// on every request; docs/access.md lists the rules that this package applies.
package access
