package main_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	patience = time.Minute
	secret   = "thirty-two bytes that sign tokens"
)

// build is the path of an executable of the exchange.
type build string

// command runs the demo, or with a secret an exchange that checks tokens.
func (b build) command(ctx context.Context, t *testing.T, secret string, args ...string) *exec.Cmd {
	const secretVariable = "EXCHANGE_JWT_SECRET="
	command := exec.CommandContext(ctx, string(b), args...)
	command.Dir = t.TempDir()
	command.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, secretVariable) })
	// With this, TestMain makes the test's executable act as the exchange until its input ends.
	command.Env = append(command.Env, "EXCHANGE_TEST_CHILD=1")
	if secret != "" {
		command.Env = append(command.Env, secretVariable+secret)
	}
	_, err := command.StdinPipe()
	require.NoError(t, err)
	return command
}

// server is a running process.
type server struct {
	command *exec.Cmd
	url     string
}

var listening = regexp.MustCompile(`listening url=(\S+) `)

func (b build) start(t *testing.T, secret string, args ...string) server {
	t.Helper()
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	defer log.Close()
	s := server{command: b.command(t.Context(), t, secret, append([]string{"-addr", "127.0.0.1:0", "-rate", "inf"}, args...)...)}
	s.command.Stdout, s.command.Stderr = log, log
	require.NoError(t, s.command.Start())
	t.Cleanup(func() {
		s.kill()
		text, _ := os.ReadFile(log.Name())
		assert.NotContains(t, string(text), "DATA RACE")
		if t.Failed() {
			t.Logf("%s %s\n%s", b, args, text)
		}
	})

	require.Eventually(t, func() bool {
		text, _ := os.ReadFile(log.Name())
		if found := listening.FindSubmatch(text); found != nil {
			s.url = string(found[1])
			ready, err := client.Get(s.url + "/readyz")
			return err == nil && ready.Body.Close() == nil && ready.StatusCode/100 == 2
		}
		return false
	}, patience, 10*time.Millisecond, "the exchange did not get ready")
	return s
}

// kill is harmless if the process has ended.
func (s server) kill() {
	_ = s.command.Process.Kill()
	_ = s.command.Wait()
}

// exit runs a build that is expected to end by itself, and returns its exit code and its output.
func (b build) exit(t *testing.T, secret string, args ...string) (int, string) {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	command := b.command(ctx, t, secret, args...)
	output, _ := command.CombinedOutput() // the exit code says as much as the error
	return command.ProcessState.ExitCode(), string(output)
}
