package bimplustest_test

import (
	"context"
	"fmt"
	"time"

	"github.com/bimplus-go/bimplus/bimplustest"
)

func ExampleServer_SetReadLag() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	printProjectCount := func() {
		projects, err := srv.Client().ListProjects(context.Background())
		if err != nil {
			panic(err)
		}
		fmt.Println(len(projects))
	}

	srv.SetReadLag(time.Hour)
	srv.AddProject("Klinikum Süd")
	printProjectCount() // 0
	srv.SetReadLag(0)
	printProjectCount() // 1
	// Output:
	// 0
	// 1
}
