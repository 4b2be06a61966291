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
// without any setting. Each type that it returns can be written as JSON and read
// back unchanged, so you can cache it.
//
// # Errors and retries
//
// Input is checked before anything is sent, and bad input gives
// [ErrInvalidInput]. A status other than 2xx gives an [*APIError], which matches
// errors such as [ErrNotFound] under [errors.Is].
//
// Transient failures are retried, but only where a second attempt cannot make a
// second change. A write that failed but may have been applied matches
// [ErrOutcomeUnknown], so test for that first. Any other error means that the write
// was not applied. This assumes that the server applies nothing that it answers with a
// 4xx, with 501, 505 or 511, or with a redirect other than 303.
//
//   - Every request is retried if the connection could not be made, if HTTP/2 refused
//     the stream, or after a 429. So is one whose token endpoint could not be
//     reached, or answered 429 or 5xx.
//   - A GET, PUT or DELETE is also retried after 500, 502, 503 or 504, and if its
//     response was lost, cut short or too late. A POST, a PATCH and
//     [Client.CopyTemplateRoles] give ErrOutcomeUnknown instead.
//   - After a 401, another scheme or token is tried. See [WithAuthScheme] and
//     [WithTokenSource].
//   - No other status is retried, nor is a bad certificate or another failure of the
//     token source.
//
// Once an attempt of a write may have been applied, every failure of that call
// matches ErrOutcomeUnknown as well as its last cause. This also holds when the
// retries run out, when the context ends, and when a 2xx cannot be read. A response
// that ends after its attempt has timed out or been cancelled counts as lost, because
// it may be only the server's reaction to the closed connection.
//
// The API has no version check. A repeated PUT therefore overwrites a change that
// someone else made between the two attempts.
//
// # Gateways and proxies
//
// A gateway or a proxy may answer in place of Bimplus. The client treats these cases
// as follows.
//
//   - A redirect is an error, because following one could turn a DELETE into a GET
//     and report success. If your own transport follows one, and a write becomes a
//     GET, the error is ErrOutcomeUnknown and the write is not sent again. A
//     transport may send a request as POST with an override header.
//   - If a DELETE may have been applied and its retry gets a 404, the call succeeds
//     only if that 404 has a JSON media type. Otherwise the error is
//     ErrOutcomeUnknown.
//   - A read's 404 counts as an answer, such as "this role was deleted", only if it
//     is JSON or has no body. One that breaks off before its body, and has no JSON
//     media type, is retried.
//   - A 2xx that has another status in the header X-Responded-JSON counts as that
//     status. ASP.NET sends this in place of its login page.
//   - A 2xx of the type application/problem+json is an [ErrInvalidResponse]. So is a
//     list that has the status 206, a Link header with rel="next", or fewer items
//     than its X-Total-Count, because half a list would hide people from an audit.
//     [Client.Do] does not check lists.
//   - Every request has "Cache-Control: no-cache".
//   - If a proxy wants a password (407) or forbids the host, or the server demands
//     HTTP/1.1, there is no retry and no ErrOutcomeUnknown, and the message says what
//     to change. With your own transport, this holds as far as its error shows the
//     cause.
//
// # Tokens
//
// The access token goes only to the base URL. No token appears in a log line or an
// error: where a response quotes one, the error has "[token]" in its place. Only a
// test token of under eight characters may be left as it is. An oauth2.Token does
// print its tokens, so do not log one.
//
// # Other packages
//
//   - [github.com/bimplus-go/bimplus/login] signs in, and keeps the token fresh.
//   - [github.com/bimplus-go/bimplus/right] has the names of the rights.
//   - [github.com/bimplus-go/bimplus/access] says who may do what.
//   - [github.com/bimplus-go/bimplus/roster] changes project members, from code or from a spreadsheet.
//   - [github.com/bimplus-go/bimplus/bimplustest] is a fake server for tests.
package bimplus
