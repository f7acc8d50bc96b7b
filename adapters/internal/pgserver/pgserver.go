// Package pgserver starts, kills and replicates real PostgreSQL servers for tests. Package pgtest
// is the part of it that other modules can use, and says what it needs.
package pgserver

import (
	"context"
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
)

const (
	patience = 2 * time.Minute
	poll     = 20 * time.Millisecond
)

// Server is a PostgreSQL server that ends with its test. Its methods fail the test on any error,
// so call them from the test's goroutine.
type Server struct {
	t        testing.TB
	bin, dir string
	password string
	address  string
	process  *os.Process
	exited   chan struct{}

	launch func(port string) *exec.Cmd
	ready  string // what the log says once the server listens
}

// Start returns a running server with an empty database. Each setting is a line for
// postgresql.conf, such as "fsync = off".
func Start(t testing.TB, settings ...string) *Server {
	t.Helper()
	s := newServer(t, findBinaries(t), rand.Text())
	s.createData()
	s.configure("listen_addresses = '127.0.0.1'", "unix_socket_directories = ''")
	s.configure(settings...)
	s.startOnFreePort()
	return s
}

// URL returns the superuser's connection string. It names s and then the others, which must be
// its standbys, and asks for whichever is the primary.
func (s *Server) URL(others ...*Server) string {
	hosts := s.address
	for _, other := range others {
		hosts += "," + other.address
	}
	return s.urlOf(hosts) + "&target_session_attrs=read-write"
}

// Addr returns the host and port that the server listens on.
func (s *Server) Addr() string { return s.address }

// StartStandby returns a copy of s that follows it, once s waits for it at every commit.
func (s *Server) StartStandby() *Server {
	s.t.Helper()
	standby := newServer(s.t, s.bin, s.password)
	standby.run("pg_basebackup", "--pgdata", standby.data(), "--dbname", s.urlOf(s.address),
		"--write-recovery-conf", "--checkpoint", "fast", "--no-sync")
	standby.startOnFreePort()
	s.configure("synchronous_standby_names = '*'")
	s.await("SELECT pg_reload_conf()")
	s.await("SELECT EXISTS (SELECT FROM pg_stat_replication WHERE sync_state = 'sync')")
	return standby
}

// Promote makes a standby a primary, which has no standby of its own.
func (s *Server) Promote() {
	s.t.Helper()
	s.await("SELECT NOT pg_is_in_recovery() OR pg_promote()")
}

// Kill ends the server's processes at once, with no checkpoint. It is harmless if they have ended.
func (s *Server) Kill() {
	if s.process == nil {
		return
	}
	if s.process.Signal(syscall.SIGQUIT) != nil {
		_ = s.process.Kill() // it has ended, or the system has no such signal
	}
	<-s.exited
}

// Restart kills the server if it is running, and starts it again at the same address.
func (s *Server) Restart() {
	s.t.Helper()
	s.Kill()
	require.NoError(s.t, s.start())
}

func newServer(t testing.TB, bin, password string) *Server {
	dir, err := os.MkdirTemp("", "pgserver") // another user cannot enter t.TempDir
	require.NoError(t, err)
	s := &Server{t: t, bin: bin, dir: dir, password: password, ready: "database system is ready to accept"}
	s.launch = func(port string) *exec.Cmd { return s.command("postgres", "-D", s.data(), "-p", port) }
	t.Cleanup(func() {
		s.Kill()
		require.NoError(t, os.RemoveAll(dir))
	})
	return s
}

func findBinaries(t testing.TB) string {
	t.Helper()
	if initdb, err := exec.LookPath("initdb"); err == nil {
		initdb, err = filepath.EvalSymlinks(initdb)
		require.NoError(t, err)
		return filepath.Dir(initdb)
	}
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		return filepath.Dir(found[len(found)-1])
	}
	lacks(t, "PostgreSQL's initdb was not found: put it on PATH, or run apt-get install postgresql")
	return ""
}

// lacks skips the test, or fails it where every test must run.
func lacks(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CROSSBOOK_REQUIRE_ALL") == "1" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

func (s *Server) data() string { return filepath.Join(s.dir, "data") }

// urlOf allows long for connecting, since a machine that is busy with tests can take seconds.
func (s *Server) urlOf(hosts string) string {
	return fmt.Sprintf("postgres://postgres:%s@%s/postgres?sslmode=disable&connect_timeout=%.0f", s.password, hosts, patience.Seconds())
}

func (s *Server) configure(settings ...string) {
	file, err := os.OpenFile(filepath.Join(s.data(), "postgresql.conf"), os.O_APPEND|os.O_WRONLY, 0)
	require.NoError(s.t, err)
	defer file.Close()
	_, err = fmt.Fprintln(file, strings.Join(settings, "\n"))
	require.NoError(s.t, err)
}

// command leaves out the environment, whose PG variables could point at another cluster.
func (s *Server) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(s.bin, name), args...)
	cmd.Dir, cmd.Env = s.dir, []string{"LC_ALL=C", "PATH=" + os.Getenv("PATH")}
	require.NoError(s.t, confine(cmd))
	return cmd
}

func (s *Server) run(name string, args ...string) {
	output, err := s.command(name, args...).CombinedOutput()
	require.NoError(s.t, err, "%s: %s", name, output)
}

// startOnFreePort tries more than once, since another process can take the port first.
func (s *Server) startOnFreePort() {
	var failure error
	for range 5 {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(s.t, err)
		s.address = listener.Addr().String()
		require.NoError(s.t, listener.Close())
		if failure = s.start(); failure == nil {
			return
		}
	}
	require.NoError(s.t, failure)
}

func (s *Server) start() error {
	log, err := os.Create(filepath.Join(s.dir, "log"))
	require.NoError(s.t, err)
	defer log.Close()
	_, port, _ := strings.Cut(s.address, ":")
	cmd := s.launch(port)
	cmd.Stderr = log
	require.NoError(s.t, cmd.Start())
	exited := make(chan struct{})
	s.process, s.exited = cmd.Process, exited
	go func() {
		defer close(exited)
		_ = cmd.Wait() // the log says why
	}()

	// The log is watched instead of the port, which may turn out to be somebody else's.
	for deadline := time.Now().Add(patience); ; {
		select {
		case <-exited:
			deadline = time.Time{}
		case <-time.After(poll):
		}
		output, err := os.ReadFile(log.Name())
		require.NoError(s.t, err)
		if strings.Contains(string(output), s.ready) {
			return nil
		}
		if time.Now().After(deadline) {
			s.Kill()
			return fmt.Errorf("%s did not start: %s", cmd.Path, output)
		}
	}
}

// await repeats a query until it returns true.
func (s *Server) await(query string) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	conn, err := pgx.Connect(ctx, s.urlOf(s.address))
	require.NoError(s.t, err)
	defer conn.Close(ctx)
	for done := false; !done; time.Sleep(poll) {
		require.NoError(s.t, conn.QueryRow(ctx, query).Scan(&done), query)
	}
}
