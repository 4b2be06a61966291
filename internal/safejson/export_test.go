package safejson

// ReadAtMost lets a test reach the limit without reading 256 MiB.
var ReadAtMost = readAtMost
