// Package bimplus is an unofficial client for the Rights and Roles Service of
// Allplan's Bimplus. It follows the vendor's API reference and the vendor's own
// clients, and has not been run against the live service.
//
// A team has projects and team members. A [Role] is a named set of rights on
// resources, and belongs to a [Template]; each project uses one template. A
// team member joins a project by being given roles in it.
//
// Make one [Client] with [NewClient] or [NewClientFromEnv], and share it. The
// API's payloads come in three generations, and the client handles all of them
// without any setting.
//
// # Errors and retries
//
// Input is checked before anything is sent, and bad input gives
// [ErrInvalidInput]. A status other than 2xx gives an [*APIError], which matches
// errors such as [ErrNotFound] under [errors.Is].
//
// Transient failures are retried, but only where a second attempt cannot make a
// second change. A write that failed but may have been applied matches
// [ErrOutcomeUnknown], so test for that first.
//
// # Other packages
//
//   - [github.com/bimplus-go/bimplus/login] signs in, and keeps the token fresh.
//   - [github.com/bimplus-go/bimplus/right] has the names of the rights.
//   - [github.com/bimplus-go/bimplus/access] says who may do what.
//   - [github.com/bimplus-go/bimplus/roster] changes project members, from code or from a spreadsheet.
//   - [github.com/bimplus-go/bimplus/bimplustest] is a fake server for tests.
package bimplus
