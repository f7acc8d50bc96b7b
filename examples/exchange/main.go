// Exchange is a whole prediction-market exchange on crossbook: an HTTP API, WebSocket streams and a
// trading page. With no flags it is a play-money demo in one process. docs/exchange.md shows how to
// run it as several, on Redis and PostgreSQL.
//
//	go run ./examples/exchange
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
)

func main() {
	c, err := parseConfig(os.Args[1:], os.LookupEnv, os.Stdout)
	if errors.Is(err, flag.ErrHelp) {
		return
	} else if err != nil {
		fmt.Fprintln(os.Stderr, "exchange:", err)
		os.Exit(2)
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	if err := run(ctx, c); err != nil {
		slog.Error("the exchange has failed", "error", err)
		os.Exit(1)
	}
	slog.Info("the exchange has shut down")
}
