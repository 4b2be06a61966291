package bimplus

// RateLimit is the hourly allowance of requests, and what is left of it.
type RateLimit struct {
	Limit     int `json:"limit"`
	Remaining int `json:"remaining"`
}

// RateLimit returns the hourly limit as of the latest reply that reported it. It
// returns false if no reply has reported it yet.
func (c *Client) RateLimit() (RateLimit, bool) {
	if c.rest == nil {
		return RateLimit{}, false
	}
	limit, known := c.rest.RateLimit()
	return RateLimit(limit), known
}
