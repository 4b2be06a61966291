// Package bimplus is an unofficial client for the Rights and Roles Service of
// Allplan's Bimplus. It follows the vendor's API reference, and has not been
// run against the live service.
//
// A team has projects and team members. A [Role] is a named set of rights on
// resources, and belongs to a [Template]; each project uses one template. A
// team member joins a project by being given roles in it.
//
// Make one [Client] with [NewClient] or [NewClientFromEnv], and share it. It
// reads both generations of the API's payloads with no setting.
//
// # Errors and retries
//
// Input is checked before anything is sent, and a refusal is an
// [ErrInvalidInput]. A status other than 2xx is an [*APIError], which matches
// sentinels such as [ErrNotFound] under [errors.Is].
//
// Passing failures are retried where a second attempt cannot make a second
// change. A write that failed, but may have been applied, matches
// [ErrOutcomeUnknown]: test for that first.
//
// # Other packages
//
//   - [github.com/bimplus-go/bimplus/access] says who may do what.
//   - [github.com/bimplus-go/bimplus/roster] sets project members from a spreadsheet.
//   - [github.com/bimplus-go/bimplus/bimplustest] is a fake server for tests.
package bimplus
