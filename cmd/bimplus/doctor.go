package main

import (
	"fmt"
	"net/http"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/doctor"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/rest"
	"github.com/bimplus-go/bimplus/internal/text"
)

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check which of this program's assumptions hold on your server",
		Long: `Check which of this program's assumptions hold on your server. It only reads, and makes
about 40 requests. Run it as a team owner or admin, and if you can as a plain member too.

This program has never been run against the live service, so the result is of great use to its
authors. It has no names, addresses or tokens, and you can paste it into a bug report.
The exit status is 1 if an assumption does not hold.`,
		Example: "  bimplus doctor",
		Args:    rangeArgs(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			recorder := doctor.NewRecorder(rest.DefaultTransport)
			c, err := a.connect(cmd.Context(), bimplus.WithHTTPClient(&http.Client{Transport: recorder}))
			if err != nil {
				return err
			}
			report, err := doctor.Run(cmd.Context(), c, a.url, recorder)
			if err != nil {
				return err
			}
			return a.printDoctorReport(report)
		},
	}
}

func (a *app) printDoctorReport(report *doctor.Report) error {
	t, counts := ui.NewTable("RESULT", "ASSUMPTION"), map[doctor.Result]int{}
	for _, f := range report.Findings {
		counts[f.Result]++
		t.Add(string(f.Result), f.String())
	}
	if !a.JSON {
		if err := a.Printf("bimplus %s on %s/%s", version(), runtime.GOOS, runtime.GOARCH); err != nil {
			return err
		}
	}
	if err := a.PrintTable(report, t); err != nil {
		return err
	}
	if !a.JSON {
		err := a.PrintLines([]string{"", fmt.Sprintf("The server speaks the %s generation of the API, over %s.", report.Generation, report.Protocol),
			fmt.Sprintf("%d hold, %d differ, and %d could not be checked.",
				counts[doctor.Holds], counts[doctor.Differs], counts[doctor.Unchecked])})
		if err != nil {
			return err
		}
	}
	if n := counts[doctor.Differs]; n > 0 {
		return ui.WithAdvice(fmt.Errorf("this server differs from %s", text.Count(n, "assumption", "assumptions")), "Please paste this output into a bug report.")
	}
	return nil
}
