package pgserver

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/stretchr/testify/require"
)

// template is what initdb wrote for this process's first server. Copying it takes a fraction of the
// time, and in memory it leaves nothing to clean up.
var template struct {
	sync.Mutex
	entries []entry
}

// entry is a file or a folder, by its path within a data directory.
type entry struct {
	path     string
	isFolder bool
	contents []byte
}

// createData gives s an empty data directory with a password of its own, so that no client
// can mistake another test's server for it.
func (s *Server) createData() {
	for _, e := range s.templateEntries() {
		path := filepath.Join(s.data(), e.path)
		if e.isFolder {
			require.NoError(s.t, os.Mkdir(path, 0o700))
		} else {
			require.NoError(s.t, os.WriteFile(path, e.contents, 0o600))
		}
		require.NoError(s.t, handOver(path))
	}
	single := s.command("postgres", "--single", "-F", "-D", s.data(), "-c", "exit_on_error=on", "postgres")
	single.Stdin = strings.NewReader("ALTER ROLE postgres PASSWORD '" + s.password + "'\n")
	output, err := single.CombinedOutput()
	require.NoError(s.t, err, "setting the password: %s", output)
}

func (s *Server) templateEntries() []entry {
	template.Lock()
	defer template.Unlock()
	if template.entries != nil {
		return template.entries
	}
	passwordFile, folder := filepath.Join(s.dir, "password"), filepath.Join(s.dir, "template")
	require.NoError(s.t, os.WriteFile(passwordFile, []byte(s.password), 0o644))
	s.run("initdb", "--pgdata", folder, "--username", "postgres", "--pwfile", passwordFile,
		"--auth", "scram-sha-256", "--encoding", "UTF8", "--locale", "C", "--no-sync")

	var entries []entry
	files := os.DirFS(folder)
	require.NoError(s.t, fs.WalkDir(files, ".", func(path string, d fs.DirEntry, err error) error {
		e := entry{path: path, isFolder: err == nil && d.IsDir()}
		if err == nil && !e.isFolder {
			e.contents, err = fs.ReadFile(files, path)
		}
		entries = append(entries, e)
		return err
	}))
	template.entries = entries
	return entries
}
