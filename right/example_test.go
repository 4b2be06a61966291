package right_test

import (
	"fmt"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/right"
)

func ExampleParse() {
	g, err := right.Parse("Layer/MEP:Edit")
	if err != nil {
		panic(err)
	}
	fmt.Println(g == right.Layer("MEP", bimplus.AccessEdit)) // true
	fmt.Println(right.Format(right.AllModels))               // Global/AllModels
	// Output:
	// true
	// Global/AllModels
}
