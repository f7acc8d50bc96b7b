// Command crossbook looks into, checks, backs up, salvages and prunes an Engine's journal, in a directory
// or in PostgreSQL. It is safe beside a running Engine. docs/command.md is its manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills at once
	os.Exit(int(run(ctx, os.Args[1:], os.Stdout, os.Stderr)))
}

const about = `Look into, check, back up, salvage and prune a crossbook journal.

STORE is the directory of a FileStore, or a URL such as postgres://user@host/database. If it is left
out, $` + storeVariable + ` is used, which keeps a password off the command line.

Every command is safe beside a running Engine. None upgrades a STORE, and only prune writes to
one. Results go to standard output, and progress and errors to standard error.

` + exitCodesHelp

// app is what the subcommands share.
type app struct {
	out      io.Writer
	progress *progress
	journal  string
	started  bool // the command line was understood
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) exitCode {
	out := &watchedWriter{out: stdout}
	a := &app{out: out, progress: newProgress(stderr)}
	if isTerminal(stdout) {
		a.out = a.progress.above(out)
	}
	root := &cobra.Command{Use: "crossbook", Long: about, SilenceErrors: true, SilenceUsage: true}
	flags := root.PersistentFlags()
	flags.StringVar(&a.journal, "journal", "", "the `name` of the journal in PostgreSQL (default \"main\")")
	flags.DurationVar(&a.progress.interval, "progress", a.progress.interval, "how often to show progress, or 0 for never")
	root.AddCommand(a.summaryCommand(), a.checkCommand(), a.eventsCommand(), a.balancesCommand(), a.holdersCommand(),
		a.statementCommand(), a.trialBalanceCommand(), a.backupCommand(), a.salvageCommand(), a.pruneCommand())
	root.SetArgs(args)
	root.SetOut(out)
	root.SetErr(stderr)

	command, err := root.ExecuteContextC(ctx)
	a.progress.clear()
	if !errors.Is(err, out.err) {
		err = errors.Join(err, out.err)
	}
	if err == nil {
		return exitOK
	}
	code := exitCodeOf(err)
	switch {
	case ctx.Err() != nil:
		code, err = exitInterrupted, errors.New("interrupted")
	case !a.started && out.err == nil:
		code = exitUsage
	}
	for line := range strings.Lines(err.Error()) {
		if line = strings.TrimSpace(line); line != "" {
			fmt.Fprintln(stderr, "crossbook:", printable(line))
		}
	}
	if code == exitUsage {
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
	}
	return code
}

// watchedWriter keeps its first error, so that no command succeeds with part of its output missing.
type watchedWriter struct {
	out io.Writer
	err error
}

func (w *watchedWriter) Write(b []byte) (n int, err error) {
	if w.err == nil {
		n, w.err = w.out.Write(b)
	}
	return n, w.err
}

// subcommand completes c as a command that takes a STORE.
func (a *app) subcommand(c *cobra.Command, work func(context.Context, location) error) *cobra.Command {
	c.Args = cobra.MaximumNArgs(1)
	c.RunE = func(c *cobra.Command, args []string) error {
		a.started = true
		at, err := locate(args, a.journal)
		if err != nil {
			return err
		}
		return work(c.Context(), at)
	}
	return c
}
