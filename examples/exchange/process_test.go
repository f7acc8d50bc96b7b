package main

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	childVariable = "EXCHANGE_TEST_CHILD"
	patience      = 60 * time.Second
	pollInterval  = 20 * time.Millisecond
)

// TestMain lets the test binary stand in for the program, so that tests can start and kill it, and
// for the sender of a benchmark's load.
func TestMain(m *testing.M) {
	if os.Getenv(childVariable) != "" {
		go func() {
			_, _ = os.Stdin.Read(make([]byte, 1)) // returns when the tests have gone
			os.Exit(3)
		}()
		if name := os.Getenv(loadVariable); name != "" {
			sendLoad(name, os.Args[1], os.Args[2])
		} else {
			main()
		}
		return
	}
	// These tests mostly wait for other processes, so more can run at once than there are cores.
	if err := flag.Set("test.parallel", strconv.Itoa(max(4, runtime.GOMAXPROCS(0)))); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func eventually(t testing.TB, condition func(c *assert.CollectT)) {
	t.Helper()
	require.EventuallyWithT(t, condition, patience, pollInterval)
}

// process is a running exchange, and a client of it.
type process struct {
	client
	t         testing.TB
	env, args []string
	command   *exec.Cmd
	log       *sharedBuffer
	exited    chan struct{}
}

type sharedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *sharedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(p)
}

func (b *sharedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}

// start runs the demo on a free port and a new folder, unless args name others, until it listens.
func start(t *testing.T, args ...string) *process {
	t.Helper()
	return launch(t, nil, args...).listening()
}

func launch(t *testing.T, env []string, args ...string) *process {
	t.Helper()
	p := &process{t: t, env: env, args: append([]string{"-addr", "127.0.0.1:0", "-data", t.TempDir(), "-rate", "inf"}, args...)}
	p.spawn()
	return p
}

func (p *process) spawn() {
	p.t.Helper()
	self, err := os.Executable()
	require.NoError(p.t, err)
	command, log, exited := exec.Command(self, p.args...), &sharedBuffer{}, make(chan struct{})
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, secretVariable+"=") })
	command.Env = slices.Concat(inherited, p.env, []string{childVariable + "=1"})
	command.Stdout, command.Stderr = log, log
	_, err = command.StdinPipe()
	require.NoError(p.t, err)
	require.NoError(p.t, command.Start())
	go func() {
		_ = command.Wait() // ProcessState has the outcome
		close(exited)
	}()

	p.command, p.log, p.exited = command, log, exited
	p.t.Cleanup(func() {
		_ = command.Process.Kill() // it may have exited
		<-exited
		assert.NotContains(p.t, log.String(), "DATA RACE")
		if p.t.Failed() {
			p.t.Logf("exchange %s\n%s", strings.Join(command.Args[1:], " "), log)
		}
	})
}

var listeningLine = regexp.MustCompile(`listening url=(\S+) `)

func (p *process) listening() *process {
	p.t.Helper()
	eventually(p.t, func(c *assert.CollectT) { assert.Regexp(c, listeningLine, p.log.String()) })
	p.url = listeningLine.FindStringSubmatch(p.log.String())[1]
	return p
}

// restart runs a process that has ended again, at the same address.
func (p *process) restart() {
	p.t.Helper()
	p.args = append(p.args, "-addr", strings.TrimPrefix(p.url, "http://"))
	p.spawn()
	p.listening()
}

func (p *process) kill() {
	p.t.Helper()
	require.NoError(p.t, p.command.Process.Kill())
	p.exitCode()
}

// stop asks for a clean shutdown, and requires one.
func (p *process) stop() {
	p.t.Helper()
	if runtime.GOOS == "windows" {
		p.t.Skip("Windows cannot send a process a signal")
	}
	require.NoError(p.t, p.command.Process.Signal(syscall.SIGTERM))
	require.Zero(p.t, p.exitCode())
}

func (p *process) exitCode() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Fatal("the process did not exit")
	}
	return p.command.ProcessState.ExitCode()
}

func (p *process) ready() *process {
	p.t.Helper()
	eventually(p.t, func(c *assert.CollectT) { assert.Equal(c, "ok\n", p.send(c, "GET /readyz", "").body) })
	return p
}
