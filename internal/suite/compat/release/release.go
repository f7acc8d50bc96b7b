// Package release builds programs against the released commit, which it takes out of git history.
package release

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Commit is the release whose programs and data must keep working.
const Commit = "0b61bf455af9a3f302023a8d1526f69256ee4425"

// Build compiles the main package in a folder of the released tree, and returns the executable.
// The Go files in the borrowed folders of today's tree are added to the released one first.
// Folders are relative to the repository's root.
//
// If history lacks the commit the test is skipped, or fails when CROSSBOOK_REQUIRE_ALL is 1.
func Build(t testing.TB, module, pkg string, borrowed ...string) string {
	t.Helper()
	today, released := trees(t)

	var overlay struct{ Replace map[string]string }
	overlay.Replace = map[string]string{}
	for _, folder := range borrowed {
		entries, err := os.ReadDir(filepath.Join(today, folder))
		require.NoError(t, err)
		for _, entry := range entries {
			if file := filepath.Join(folder, entry.Name()); filepath.Ext(file) == ".go" {
				overlay.Replace[filepath.Join(released, file)] = filepath.Join(today, file)
			}
		}
	}
	scratch := t.TempDir()
	overlayFile, executable := filepath.Join(scratch, "overlay.json"), filepath.Join(scratch, "released.exe")
	text, err := json.Marshal(overlay)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(overlayFile, text, 0o600))

	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-overlay", overlayFile,
		"-o", executable, filepath.Join(released, pkg))
	build.Dir = filepath.Join(released, module)
	build.Env = append(build.Environ(), "GOWORK=off")
	output, err := build.CombinedOutput()
	require.NoError(t, err, "building %s, which may use only the released API:\n%s", pkg, output)
	return executable
}

// trees returns the roots of today's source and of the released source. The latter keeps one path
// in the user's cache, because the path is part of the key of Go's build cache.
func trees(t testing.TB) (today, released string) {
	t.Helper()
	root, err := exec.Command("git", "rev-parse", "--show-toplevel").Output()
	if err != nil || exec.Command("git", "cat-file", "-e", Commit+"^{commit}").Run() != nil {
		stop := t.Skipf
		if os.Getenv("CROSSBOOK_REQUIRE_ALL") == "1" {
			stop = t.Fatalf
		}
		stop("this test needs git and a clone that holds commit %s: try git fetch --unshallow", Commit)
	}
	today = strings.TrimSpace(string(root))

	cache, err := os.UserCacheDir()
	if err != nil {
		cache = t.TempDir()
	}
	released = filepath.Join(cache, "crossbook", "released", Commit)
	if exists(released) {
		return today, released
	}

	require.NoError(t, os.MkdirAll(filepath.Dir(released), 0o755))
	partial, err := os.MkdirTemp(filepath.Dir(released), "partial")
	require.NoError(t, err)
	defer os.RemoveAll(partial)
	archive, err := exec.Command("git", "-C", today, "archive", "--format=tar", Commit).Output()
	require.NoError(t, err)
	require.NoError(t, unpack(tar.NewReader(bytes.NewReader(archive)), partial))
	// The tests of another package may get there first.
	if err := os.Rename(partial, released); !exists(released) {
		t.Fatal(err)
	}
	return today, released
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func unpack(archive *tar.Reader, folder string) error {
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch path := filepath.Join(folder, header.Name); header.Typeflag {
		case tar.TypeDir:
			err = os.MkdirAll(path, 0o755)
		case tar.TypeReg:
			var content []byte
			if content, err = io.ReadAll(archive); err == nil {
				err = os.WriteFile(path, content, 0o644)
			}
		}
		if err != nil {
			return err
		}
	}
}
