package xlsx_test

import (
	"bytes"
	"fmt"

	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

func Example() {
	var file bytes.Buffer
	err := xlsx.Write(&file, []roster.Entry{
		{Project: "0815", User: "architect@example.com", Role: "Project_Editor"},
	})
	if err != nil {
		panic(err)
	}

	sheet, err := xlsx.Read(&file, "") // or the name of a sheet
	if err != nil {
		panic(err)
	}
	for _, e := range sheet.Entries {
		fmt.Println(e.Line, e.Project, e.User, e.Role)
	}
	// Output:
	// 2 0815 architect@example.com Project_Editor
}
