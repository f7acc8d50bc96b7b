package main

import (
	"bytes"
	"compress/gzip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	sampleTrades  = "taker,maker,price,quantity\n5,1,100.5,6\n5,2,100.5,2\n4,2,100.5,3\n4,3,101.25,4\n9,8,100,5\n"
	sampleSummary = "rows 13, trades 5, resting 1, refused 3 (not resting 1, post-only would cross 1, FOK cannot fill 1)\n"
)

// TestMain lets the test binary stand in for the command.
func TestMain(m *testing.M) {
	if os.Getenv("REPLAY_TEST_RUN_MAIN") == "1" {
		main()
		return
	}
	m.Run()
}

func run(t *testing.T, stdin string, args ...string) (stdout, stderr string, status int) {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	var out, log strings.Builder
	cmd := exec.CommandContext(t.Context(), self, args...)
	cmd.Env = append(os.Environ(), "REPLAY_TEST_RUN_MAIN=1")
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &out, &log
	err = cmd.Run()
	require.NotNil(t, cmd.ProcessState, "%v", err)
	return out.String(), log.String(), cmd.ProcessState.ExitCode()
}

func TestTheSampleGivesTheSameTradesHoweverItArrives(t *testing.T) {
	var zipped bytes.Buffer
	w := gzip.NewWriter(&zipped)
	_, err := w.Write([]byte(sample))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	file := filepath.Join(t.TempDir(), "my orders")
	require.NoError(t, os.WriteFile(file, zipped.Bytes(), 0o600))
	european := "\ufeffOrders\r\n" + strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(sample)

	for _, args := range [][]string{nil, {"-via", "book"}, {"sample.csv"}, {"-tick", "0.25", "-lot", "0.5", file}, {"-"}} {
		stdout, stderr, status := run(t, european, args...)
		assert.Equal(t, sampleTrades, stdout, args)
		assert.Equal(t, sampleSummary, stderr, args)
		assert.Zero(t, status, args)
	}
}

func TestFailuresAreExplainedOnStandardError(t *testing.T) {
	for _, c := range []struct {
		args, message string
		status        int
	}{
		{"-via train", "not one of engine, book", 2},
		{"-tick 0", "replay: tick: 0 is not positive", 2},
		{"sample.csv -via book", "replay: give one FILE, after the flags", 2},
		{"absent.csv", "replay: open absent.csv", 1},
		{"-", "replay: the file is empty", 1},
		{"-lot 2", "replay: line 3, column 5 (quantity): 5 is not a multiple of the lot, 2", 1},
	} {
		stdout, stderr, status := run(t, "", strings.Fields(c.args)...)
		assert.Contains(t, stderr, c.message)
		assert.NotContains(t, stdout, c.message)
		assert.Equal(t, c.status, status, c.args)
	}
}
