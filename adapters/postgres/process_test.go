//go:build unix

package postgres_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/rpc"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/overlap"
	"github.com/crossbook-go/crossbook/adapters/postgres"
)

// childVariable makes the test binary an engine. It holds a lease, a space and a URL.
const childVariable = "CROSSBOOK_TEST_ENGINE"

func TestMain(m *testing.M) {
	overlap.Tests()
	if lease, url, ok := strings.Cut(os.Getenv(childVariable), " "); ok {
		if err := serveAsChild(lease, url); err != nil {
			log.Fatal(err)
		}
		return
	}
	m.Run()
}

// serveAsChild prints its address, and answers one connection until that ends.
func serveAsChild(lease, url string) (err error) {
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin) // it ends with the parent
		os.Exit(1)
	}()
	ctx, c := context.Background(), postgres.Config{URL: url}
	if c.Lease, err = time.ParseDuration(lease); err != nil {
		return err
	}
	history, err := postgres.OpenHistory(ctx, c)
	if err != nil {
		return err
	}
	from, err := history.PublishFrom(ctx)
	if err != nil {
		return err
	}
	node, err := postgres.Join(ctx, c, crossbook.Options{Publisher: history, PublishFrom: from, SnapshotBytes: 32 << 10})
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	fmt.Println(listener.Addr())
	conn, err := listener.Accept()
	if err == nil {
		err = rpc.Register(&Service{node.Engine})
	}
	if err == nil {
		rpc.ServeConn(conn)
	}
	return err
}

// Service is what clients can ask of an engine.
type Service struct{ engine *crossbook.Engine }

// Status is where an engine stands.
type Status struct{ Leading, Fenced bool }

func (s *Service) Status(_ bool, status *Status) error {
	err := s.engine.Err()
	*status = Status{Leading: err == nil && !s.engine.Stats().Follower, Fenced: errors.Is(err, crossbook.ErrFenced)}
	return nil
}

func (s *Service) Check(bool, *bool) error { return s.engine.Check(context.Background()) }

// process is an engine in a child process.
type process struct {
	*rpc.Client
	t   testing.TB
	cmd *exec.Cmd
}

func startProcess(t testing.TB, url string, lease time.Duration) *process {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	p := &process{t: t, cmd: exec.Command(self)}
	p.cmd.Env, p.cmd.Stderr = append(os.Environ(), fmt.Sprintf("%s=%v %s", childVariable, lease, url)), t.Output()
	_, err = p.cmd.StdinPipe()
	require.NoError(t, err)
	output, err := p.cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, p.cmd.Start())
	t.Cleanup(p.kill)

	address, err := bufio.NewReader(output).ReadString('\n')
	require.NoError(t, err)
	p.Client, err = rpc.Dial("tcp", strings.TrimSpace(address))
	require.NoError(t, err)
	return p
}

func (p *process) signal(s syscall.Signal) { require.NoError(p.t, p.cmd.Process.Signal(s)) }

func (p *process) kill() {
	_, _ = p.cmd.Process.Kill(), p.cmd.Wait() // both fail if it has been killed before
}

func (p *process) status() (status Status) {
	_ = p.Call("Service.Status", true, &status) // a dead process neither leads nor is fenced
	return status
}

func (p *process) awaitLeading() {
	p.t.Helper()
	await(p.t, "the process leads", func() bool { return p.status().Leading })
}
