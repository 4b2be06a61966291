package login

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
)

// listeners all have the same port.
type listeners []net.Listener

func (ls listeners) close() {
	for _, l := range ls {
		_ = l.Close() // The HTTP server may have closed it already.
	}
}

// listen opens the port of a redirect URL, and returns the URL with that port.
func listen(ctx context.Context, address string) (listeners, *url.URL, error) {
	u, err := url.Parse(cmp.Or(strings.TrimSpace(address), "http://127.0.0.1/callback"))
	if err != nil || u.Scheme != "http" || !isSecure(u.String()) {
		return nil, nil, errors.New("login: the redirect URL must be an http address on loopback, such as http://127.0.0.1:8400/callback")
	}
	hosts, wanted := listenHosts(ctx, u.Hostname()), cmp.Or(u.Port(), "0")
	ls, port, err := listenOnAll(ctx, hosts, wanted)
	for tries := 1; err != nil && wanted == "0" && tries < 10; tries++ { // A port that is free on one address may be taken on the other.
		ls, port, err = listenOnAll(ctx, hosts, wanted)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("login: cannot wait for the redirect (is another sign-in running?): %w", err)
	}
	u.Host = net.JoinHostPort(u.Hostname(), port)
	return ls, u, nil
}

// listenHosts returns the addresses to listen on for a host. For localhost, these are
// all the loopback addresses that the machine has, because a browser may choose either.
func listenHosts(ctx context.Context, host string) (hosts []string) {
	if strings.EqualFold(host, "localhost") {
		for _, ip := range []string{"127.0.0.1", "::1"} {
			if probe, _, err := listenOnAll(ctx, []string{ip}, "0"); err == nil {
				probe.close()
				hosts = append(hosts, ip)
			}
		}
	}
	if len(hosts) == 0 {
		return []string{host}
	}
	return hosts
}

// listenOnAll opens one port on every host, or on none. For port "0" it chooses a free one.
func listenOnAll(ctx context.Context, hosts []string, port string) (ls listeners, chosen string, err error) {
	for _, host := range hosts {
		l, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, port))
		if err != nil {
			ls.close()
			return nil, "", err
		}
		ls, port = append(ls, l), strconv.Itoa(l.Addr().(*net.TCPAddr).Port)
	}
	return ls, port, nil
}
