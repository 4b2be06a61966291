package bimplus

// DefaultTransport lets tests make a copy that trusts their certificate.
var DefaultTransport = defaultTransport
