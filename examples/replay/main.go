// Replay runs an order-flow CSV file through crossbook, and prints the trades as CSV.
//
//	go run ./examples/replay [-tick T] [-lot L] [-via engine|book] [FILE]
//
// FILE is gzip or plain, and "-" is standard input. Without FILE it runs sample.csv.
// docs/replay.md describes the format.
package main

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/crossbook-go/crossbook/internal/flow"
	"github.com/crossbook-go/crossbook/internal/replay"
)

//go:embed sample.csv
var sample string

func main() {
	var options replay.Options
	tick := flag.String("tick", "0.01", "the `step` between prices")
	lot := flag.String("lot", "1", "the `step` between quantities")
	flag.TextVar(&options.Via, "via", replay.Engine, "the `layer` to run through: engine or book")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: replay [-tick T] [-lot L] [-via engine|book] [FILE]")
		fmt.Fprintln(os.Stderr, "FILE is an order-flow CSV, gzip or plain; - is standard input. Without it, a sample runs.")
		flag.PrintDefaults()
	}
	flag.Parse()

	var err error
	if options.Grid, err = flow.ParseGrid(*tick, *lot); err != nil {
		exit(2, err)
	}
	if flag.NArg() > 1 {
		exit(2, errors.New("give one FILE, after the flags"))
	}
	var src io.Reader = os.Stdin
	if flag.NArg() == 0 {
		src = strings.NewReader(sample)
	} else if name := flag.Arg(0); name != "-" {
		if src, err = os.Open(name); err != nil {
			exit(1, err)
		}
	}
	if info, err := os.Stderr.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
		options.Progress = os.Stderr
	}

	summary, err := replay.Run(context.Background(), os.Stdout, src, options)
	if err != nil {
		exit(1, err)
	}
	fmt.Fprintln(os.Stderr, summary)
}

func exit(status int, err error) {
	fmt.Fprintln(os.Stderr, "replay:", err)
	os.Exit(status)
}
