// Service is a small HTTP service to copy. It serves two teams, acts as its caller,
// guards a route with a cache, and onboards and offboards people from a webhook.
// It runs on demo teams in a fake server, so it needs no account and never
// touches a real team.
package main

import (
	"context"
	"crypto/rand"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"time"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

func main() {
	log.SetOutput(os.Stdout)
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()

	// In your service, make the client with bimplus.NewClient, and read the slugs and
	// the secret from your configuration. The account must be an admin of each team.
	fake := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer fake.Close()
	second := fake.AddTeam("second-company")
	second.AddUser(fake.Owner().Email, bimplus.TeamRoleAdmin)
	second.AddProject("Campus Ost")
	secret := rand.Text()

	handler, err := newService(ctx, fake.Client(), []string{bimplustest.Team, "second-company"}, secret)
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	school, err := fake.Client().FindProject(ctx, "Schule West")
	if err != nil {
		return err
	}
	log.Printf(usage, listener.Addr(), fake.Token(fake.AddAccount("newcomer@example.com").ID), school.ID, secret)

	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
		return server.Shutdown(context.WithoutCancel(ctx)) // lets a change that is under way finish
	}
}

const usage = `This service runs on demo teams in memory. Try these in order, and stop with Ctrl-C:
curl -H "Authorization: BimPlus %[2]s" http://%[1]s/best-company/projects/%[3]s/drawings
curl -H "X-Webhook-Secret: %[4]s" -d '{"type":"joined","email":"newcomer@example.com","project":"Schule West"}' http://%[1]s/best-company/webhook
curl -H "Authorization: BimPlus %[2]s" http://%[1]s/best-company/projects/%[3]s/drawings
curl -H "Authorization: BimPlus %[2]s" http://%[1]s/best-company/projects
curl -H "X-Webhook-Secret: %[4]s" -d '{"type":"left","email":"newcomer@example.com"}' http://%[1]s/best-company/webhook
curl -H "X-Webhook-Secret: %[4]s" -d '{"type":"joined","email":"newcomer@example.com","project":"Campus Ost"}' http://%[1]s/second-company/webhook`
