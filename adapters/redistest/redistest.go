// Package redistest runs a real redis-server for a test, and can crash and restart it.
package redistest

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const (
	startTimeout = time.Minute
	portAttempts = 5
)

// Server is a redis-server on a loopback port. Its methods belong to the test's goroutine.
type Server struct {
	t      testing.TB
	dir    string
	port   string
	config []string
	cmd    *exec.Cmd
	exited chan struct{}
}

// Start runs a server until the test ends. It syncs every write to an append-only file, so that it
// keeps what it has acknowledged across [Server.Kill]. config is further command-line settings,
// which take precedence: "--appendonly", "no".
//
// If redis-server is not installed the test is skipped, or fails if CROSSBOOK_REQUIRE_ALL is 1.
func Start(t testing.TB, config ...string) *Server {
	t.Helper()
	if _, err := exec.LookPath("redis-server"); err != nil {
		const advice = "redis-server is not on PATH: apt-get install redis-server, or brew install redis"
		if os.Getenv("CROSSBOOK_REQUIRE_ALL") == "1" {
			t.Fatal(advice)
		}
		t.Skip(advice)
	}
	s := &Server{t: t, dir: t.TempDir(), config: config}
	t.Cleanup(s.Kill)
	var err error
	for range portAttempts { // another process may take the port before the server does
		if s.port, err = freePort(); err != nil {
			break
		}
		if err = s.launch(); err == nil {
			return s
		}
	}
	t.Fatal(err)
	return nil
}

// Addr returns the server's host and port, which a restart does not change.
func (s *Server) Addr() string { return net.JoinHostPort("127.0.0.1", s.port) }

// URL returns Addr as a redis:// URL.
func (s *Server) URL() string { return "redis://" + s.Addr() }

// Kill ends the server without warning, if it is running, and waits until it has gone.
func (s *Server) Kill() {
	if s.cmd == nil {
		return
	}
	_ = s.cmd.Process.Kill() // fails only if it has exited
	<-s.exited
	s.cmd = nil
}

// Restart kills the server if it is running, and returns once it serves its data again.
func (s *Server) Restart() {
	s.t.Helper()
	s.Kill()
	if err := s.launch(); err != nil {
		s.t.Fatal(err)
	}
}

func (s *Server) launch() error {
	logFile := filepath.Join(s.dir, "redis.log")
	cmd := exec.Command("redis-server", append([]string{
		"--bind", "127.0.0.1", "--port", s.port, "--dir", s.dir, "--logfile", logFile,
		"--appendonly", "yes", "--appendfsync", "always", "--save", "",
	}, s.config...)...)
	if err := cmd.Start(); err != nil {
		return err
	}
	exited := make(chan struct{})
	s.cmd, s.exited = cmd, exited
	go func() {
		_ = cmd.Wait() // it is always killed
		close(exited)
	}()
	for deadline := time.Now().Add(startTimeout); !s.ready(); {
		select {
		case <-exited:
		case <-time.After(5 * time.Millisecond):
			if time.Now().Before(deadline) {
				continue
			}
		}
		s.Kill()
		log, _ := os.ReadFile(logFile)
		return fmt.Errorf("redis-server did not start:\n%s", log)
	}
	return nil
}

// ready reports whether this server, and not another on its port, has loaded its data.
func (s *Server) ready() bool {
	conn, err := net.DialTimeout("tcp", s.Addr(), time.Second)
	if err != nil {
		return false
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(time.Second))
	fmt.Fprint(conn, "INFO\r\nQUIT\r\n")
	ours := false
	for lines := bufio.NewScanner(conn); lines.Scan(); {
		line := strings.TrimSpace(lines.Text())
		ours = ours || line == fmt.Sprintf("process_id:%d", s.cmd.Process.Pid)
		if line == "loading:0" {
			return ours
		}
	}
	return false
}

func freePort() (string, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer l.Close()
	_, port, err := net.SplitHostPort(l.Addr().String())
	return port, err
}
