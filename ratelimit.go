package bimplus

// RateLimit is the hourly allowance of requests, and what is left of it.
type RateLimit struct {
	Limit     int `json:"limit"`
	Remaining int `json:"remaining"`
}

// RateLimit returns the figures of the latest reply that had them, and false
// if none has.
func (c *Client) RateLimit() (RateLimit, bool) {
	if c.rest == nil {
		return RateLimit{}, false
	}
	limit, known := c.rest.RateLimit()
	return RateLimit(limit), known
}
