package pgserver

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/stretchr/testify/require"
)

const poolerConfig = `
[databases]
postgres = host=%s port=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
default_pool_size = 50
%s
`

// StartPooler puts PgBouncer in front of s, and returns the superuser's connection string through
// it. Each setting is a line for pgbouncer.ini, such as "pool_mode = session".
func (s *Server) StartPooler(settings ...string) (url string) {
	s.t.Helper()
	path, err := exec.LookPath("pgbouncer")
	if err != nil {
		if path, err = exec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			lacks(s.t, "pgbouncer was not found: put it on PATH, or run apt-get install pgbouncer")
		}
	}
	pooler := newServer(s.t, filepath.Dir(path), s.password)
	write := func(name, contents string) {
		require.NoError(s.t, os.WriteFile(filepath.Join(pooler.dir, name), []byte(contents), 0o644))
	}
	write("users", fmt.Sprintf("%q %q\n", "postgres", s.password))
	pooler.ready = "process up"
	pooler.launch = func(port string) *exec.Cmd {
		host, serverPort, _ := strings.Cut(s.address, ":")
		write("pgbouncer.ini", fmt.Sprintf(poolerConfig, host, serverPort, port, strings.Join(settings, "\n")))
		return pooler.command("pgbouncer", "pgbouncer.ini")
	}
	pooler.startOnFreePort()
	return pooler.URL()
}
