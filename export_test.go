package bimplus

import "github.com/bimplus-go/bimplus/internal/rest"

// DefaultTransport lets tests make a copy that trusts their certificate.
var DefaultTransport = rest.DefaultTransport
