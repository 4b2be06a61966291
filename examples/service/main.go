// Service is a small HTTP service to copy. It makes sure of its roles at start-up,
// guards its routes with a cache, onboards people, and says what changed since a
// saved snapshot. It runs on a demo team in a fake server, so it needs no account
// and never touches a real team.
package main

import (
	"context"
	"io"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"time"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
)

// demoLabel begins every log line and every successful reply.
const demoLabel = "[demo team] "

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	fake := bimplustest.NewServer(bimplustest.WithDemoTeam())
	err := run(ctx, fake.Client(), os.Stdout) // for a real team, see docs/authentication.md
	fake.Close()
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

// run serves until ctx ends.
func run(ctx context.Context, client *bimplus.Client, out io.Writer) error {
	s := &service{
		client: client,
		cache:  access.NewCache(client, &access.CacheOptions{RequireAdmin: true}),
		log:    log.New(out, demoLabel, 0),
	}
	s.log.Print("This service runs on a demo team in memory. No real team is read or changed.")
	if err := s.ensureRoles(ctx, siteEngineer); err != nil {
		return err
	}
	if err := s.save(ctx); err != nil {
		return err
	}
	school, err := client.FindProject(ctx, "Schule West")
	if err != nil {
		return err
	}

	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	s.log.Printf(usage, "http://"+listener.Addr().String(), school.ID, callerHeader)
	server := &http.Server{Handler: s.routes(), ReadHeaderTimeout: 10 * time.Second}
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
		return server.Shutdown(context.WithoutCancel(ctx)) // lets a change that is under way finish
	}
}

const usage = `Listening on %[1]s. Try these in order, and stop with Ctrl-C:
curl -H "%[3]s: surveyor@example.com" %[1]s/projects/%[2]s/drawings
curl -H "%[3]s: admin@example.com" -X PUT %[1]s/projects/%[2]s/engineers/surveyor@example.com
curl -H "%[3]s: surveyor@example.com" %[1]s/projects/%[2]s/drawings
curl -H "%[3]s: admin@example.com" %[1]s/changes`
