package bimplus_test

import (
	"context"
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/rest"
)

// countDials makes hc count its connections.
func countDials(hc *http.Client) *atomic.Int32 {
	dials := new(atomic.Int32)
	hc.Transport.(*http.Transport).DialContext = func(ctx context.Context, network, addr string) (net.Conn, error) {
		dials.Add(1)
		return new(net.Dialer).DialContext(ctx, network, addr)
	}
	return dials
}

func TestFailuresBeforeAnythingIsSent(t *testing.T) {
	closed := httptest.NewServer(ok)
	closed.Close()
	plain := httptest.NewServer(ok)
	defer plain.Close()
	for name, tc := range map[string]struct {
		url   string
		dials int
	}{
		"connection refused": {closed.URL, 5},
		"bad certificate":    {listen(t, "HTTP/1.1", ok).URL, 1},
		"not TLS":            {strings.Replace(plain.URL, "http:", "https:", 1), 1},
	} {
		for _, call := range []action{get, post} {
			hc := &http.Client{Transport: rest.DefaultTransport.Clone()}
			dials := countDials(hc)
			err := call(t.Context(), newClient(t, tc.url, hc))
			require.Error(t, err)
			assert.False(t, isUnknown(err), name)
			assert.EqualValues(t, tc.dials, dials.Load(), name)
		}
	}
}

func TestPoolHolds64AndSurvivesAFailure(t *testing.T) {
	var arrived sync.WaitGroup
	srv := listen(t, "HTTP/1.1", func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet {
			answer(500, `"down"`)(w, r)
			return
		}
		arrived.Done()
		arrived.Wait()
		ok(w, r)
	})
	hc := tunedClient(t, srv)
	dials := countDials(hc)
	c := newClient(t, srv.URL, hc)
	for range 2 {
		arrived.Add(64)
		var calls sync.WaitGroup
		for range 64 {
			calls.Go(func() { assert.NoError(t, get(t.Context(), c)) })
		}
		calls.Wait()
		require.Error(t, put(t.Context(), c))
	}
	assert.EqualValues(t, 64, dials.Load())
	assert.NotNil(t, rest.DefaultTransport.Proxy)
	assert.Positive(t, rest.DefaultTransport.HTTP2.SendPingTimeout)
}

func TestSwitchingProtocolsIsNotWaitedOut(t *testing.T) {
	srv := listen(t, "HTTP/1.1", func(w http.ResponseWriter, _ *http.Request) {
		conn, _, _ := http.NewResponseController(w).Hijack()
		defer conn.Close()
		_, _ = io.WriteString(conn, "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: x\r\n\r\n")
		_, _ = io.Copy(io.Discard, conn)
	})
	assert.Equal(t, 101, apiError(t, get(t.Context(), newClient(t, srv.URL, srv.Client()))).StatusCode)
}

// rawHTTP2 answers its first request with the given frame, and later ones with 200.
// net/http's server cannot be made to send these.
func rawHTTP2(t *testing.T, frameType byte, payload []byte) (*bimplus.Client, *atomic.Int32) {
	t.Helper()
	const headers, settings, goAway = 1, 4, 7
	requests := new(atomic.Int32)
	srv := httptest.NewUnstartedServer(nil)
	srv.EnableHTTP2 = true
	srv.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){"h2": func(_ *http.Server, conn *tls.Conn, _ http.Handler) {
		write := func(kind, flags byte, stream, payload []byte) {
			_, _ = conn.Write(append(append([]byte{0, 0, byte(len(payload)), kind, flags}, stream...), payload...))
		}
		_, _ = io.CopyN(io.Discard, conn, 24) // the preface
		write(settings, 0, make([]byte, 4), nil)
		for head := make([]byte, 9); ; {
			if _, err := io.ReadFull(conn, head); err != nil {
				return
			}
			_, _ = io.CopyN(io.Discard, conn, int64(head[1])<<8|int64(head[2]))
			switch {
			case head[3] != headers:
			case requests.Add(1) > 1:
				write(headers, 5, head[5:], []byte{0x88}) // ":status: 200", and the stream's end
			case frameType == goAway:
				write(goAway, 0, make([]byte, 4), payload)
			default:
				write(frameType, 0, head[5:], payload)
			}
		}
	}}
	srv.StartTLS()
	t.Cleanup(srv.Close)
	return newClient(t, srv.URL, tunedClient(t, srv)), requests
}

func TestHTTP2Resets(t *testing.T) {
	for _, call := range []action{onceOnly["copy"], onceOnly["Do POST"]} {
		c, requests := rawHTTP2(t, 3, []byte{0, 0, 0, 1})
		require.ErrorIs(t, call(t.Context(), c), bimplus.ErrOutcomeUnknown, "PROTOCOL_ERROR promises nothing")
		assert.EqualValues(t, 1, requests.Load())

		c, requests = rawHTTP2(t, 3, []byte{0, 0, 0, 7})
		require.NoError(t, call(t.Context(), c), "REFUSED_STREAM was not processed")
		assert.EqualValues(t, 2, requests.Load())

		c, requests = rawHTTP2(t, 7, make([]byte, 8))
		require.NoError(t, call(t.Context(), c), "a stream after GOAWAY's last was not processed")
		assert.EqualValues(t, 2, requests.Load())
	}
}
