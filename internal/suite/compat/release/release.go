// Package release builds programs against the released commits, which it takes out of git history.
package release

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// Release is a commit whose programs and data must keep working.
type Release int

// The releases.
const (
	First Release = iota + 1
	Second
)

var commits = map[Release]string{
	First:  "0b61bf455af9a3f302023a8d1526f69256ee4425",
	Second: "6ffd9a6cb03f91c0683351981b8975cafc6f3958",
}

// String is also the build tag that is set when a program is built against the release.
func (r Release) String() string { return fmt.Sprintf("release%d", r) }

// Each runs a parallel subtest for each release.
func Each(t *testing.T, test func(*testing.T, Release)) {
	for r := First; commits[r] != ""; r++ {
		t.Run(r.String(), func(t *testing.T) {
			t.Parallel()
			test(t, r)
		})
	}
}

// Patch is replacements in the released source: by file, pairs of old and new text.
type Patch map[string][][2]string

// Build compiles the main package in a folder of the released tree, and returns the executable.
// The borrowed folders have the Go files of today's tree in place of their own.
// Folders are relative to the repository's root.
//
// If history lacks the commit the test is skipped, or fails when CROSSBOOK_REQUIRE_ALL is 1.
func (r Release) Build(t testing.TB, module, pkg string, borrowed ...string) string {
	t.Helper()
	return r.BuildPatched(t, nil, module, pkg, borrowed...)
}

// BuildPatched is Build with a patch, which leaves the released tree as it is.
func (r Release) BuildPatched(t testing.TB, patch Patch, module, pkg string, borrowed ...string) string {
	t.Helper()
	today, released := trees(t, commits[r])
	scratch := t.TempDir()

	var overlay struct{ Replace map[string]string }
	overlay.Replace = map[string]string{}
	for _, folder := range borrowed {
		own, _ := os.ReadDir(filepath.Join(released, folder)) // the release may lack the folder
		for _, entry := range own {
			if filepath.Ext(entry.Name()) == ".go" {
				overlay.Replace[filepath.Join(released, folder, entry.Name())] = ""
			}
		}
		entries, err := os.ReadDir(filepath.Join(today, folder))
		require.NoError(t, err)
		for _, entry := range entries {
			if file := filepath.Join(folder, entry.Name()); filepath.Ext(file) == ".go" {
				overlay.Replace[filepath.Join(released, file)] = filepath.Join(today, file)
			}
		}
	}
	for file, replacements := range patch {
		original, patched := filepath.Join(released, file), filepath.Join(t.TempDir(), "patched.go")
		source, err := os.ReadFile(original)
		require.NoError(t, err)
		for _, texts := range replacements {
			require.Contains(t, string(source), texts[0])
			source = bytes.ReplaceAll(source, []byte(texts[0]), []byte(texts[1]))
		}
		require.NoError(t, os.WriteFile(patched, source, 0o600))
		overlay.Replace[original] = patched
	}
	overlayFile, executable := filepath.Join(scratch, "overlay.json"), filepath.Join(scratch, "released.exe")
	text, err := json.Marshal(overlay)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(overlayFile, text, 0o600))

	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-tags", r.String(), "-overlay", overlayFile,
		"-o", executable, filepath.Join(released, pkg))
	build.Dir = filepath.Join(released, module)
	build.Env = append(build.Environ(), "GOWORK=off")
	output, err := build.CombinedOutput()
	require.NoError(t, err, "building %s, which may use only the released API:\n%s", pkg, output)
	return executable
}

// trees returns the roots of today's source and of the released source. The latter keeps one path
// in the user's cache, because the path is part of the key of Go's build cache.
func trees(t testing.TB, commit string) (today, released string) {
	t.Helper()
	root, err := exec.Command("git", "rev-parse", "--show-toplevel").Output()
	if err != nil || exec.Command("git", "cat-file", "-e", commit+"^{commit}").Run() != nil {
		stop := t.Skipf
		if os.Getenv("CROSSBOOK_REQUIRE_ALL") == "1" {
			stop = t.Fatalf
		}
		stop("this test needs git and a clone that holds commit %s: try git fetch --unshallow", commit)
	}
	today = strings.TrimSpace(string(root))

	cache, err := os.UserCacheDir()
	if err != nil {
		cache = t.TempDir()
	}
	released = filepath.Join(cache, "crossbook", "released", commit)
	if exists(released) {
		return today, released
	}

	require.NoError(t, os.MkdirAll(filepath.Dir(released), 0o755))
	partial, err := os.MkdirTemp(filepath.Dir(released), "partial")
	require.NoError(t, err)
	defer os.RemoveAll(partial)
	archive, err := exec.Command("git", "-C", today, "archive", "--format=tar", commit).Output()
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
