// Package clientinfo gives this module's other packages a setting of a
// bimplus.Client that is not part of its public API.
package clientinfo

// BaseURL returns the base URL of a *bimplus.Client. Package bimplus sets it,
// because this package cannot import that one.
var BaseURL func(client interface{ Team() string }) string
