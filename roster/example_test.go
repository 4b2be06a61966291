package roster_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func Example() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	srv.AddProject("Klinikum Süd")
	client, ctx := srv.Client(), context.Background()
	file := strings.NewReader("Projekt;E-Mail;Rolle\nKlinikum Süd;planner@example.com;Project_Editor\n")

	sheet, err := roster.ReadSheet(file)
	if err != nil {
		panic(err)
	}
	plan, err := sheet.Plan(ctx, client, nil)
	if err != nil {
		panic(err)
	}
	fmt.Println(plan)
	results, err := plan.Apply(ctx, client, nil)
	for _, r := range results {
		fmt.Println(r.Change, "error:", r.Err)
	}
	if err != nil {
		panic(err)
	}
	// Output:
	// Plan for team best-company: 1 to add, 0 to update, 0 to remove.
	//
	// Project Klinikum Süd
	//   + planner@example.com (Project_Editor)
	//
	// Klinikum Süd: + planner@example.com (Project_Editor) error: <nil>
}
