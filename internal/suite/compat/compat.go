// Package compat holds today's code to each release: the same programs must give the same results
// on both, and today's code must open what the release stored.
//
// Package driver has the programs. It runs in two builds: one against a released commit, and the
// test's own executable. exceptions.go lists the differences that are allowed.
package compat

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/internal/suite/compat/driver"
	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
)

// Main is the TestMain of a package that uses a Pair. It lets the test's executable act as today's
// build of the driver.
func Main(m *testing.M, open driver.Opener, openHistory driver.HistoryOpener) {
	if os.Getenv(driver.Variable) != "" {
		driver.Main(open, openHistory)
	}
	m.Run()
}

// Pair is the two builds of the driver.
type Pair struct {
	release release.Release
	allowed []exception

	released string // the release just as it is, which writes the data that today's build must open
	patched  string // the release with the patches of its exceptions, which today's build must equal
	today    string
}

// NewPair builds the driver's main package in a folder of a module against a release. It
// may import the driver, and the packages in the further folders.
func NewPair(t *testing.T, r release.Release, module, folder string, further ...string) Pair {
	t.Helper()
	today, err := os.Executable()
	require.NoError(t, err)
	borrowed := append([]string{folder, "internal/suite/compat/driver"}, further...)
	released := r.Build(t, module, folder, borrowed...)
	p := Pair{release: r, allowed: exceptions[r], released: released, patched: released, today: today}
	patch := release.Patch{}
	for _, e := range p.allowed {
		for file, replacements := range e.patch {
			patch[file] = append(patch[file], replacements...)
		}
	}
	if len(patch) > 0 {
		p.patched = r.BuildPatched(t, patch, module, folder, borrowed...)
	}
	return p
}

func (p Pair) avoided(subject driver.Subject) (inputs []driver.Input) {
	for _, e := range p.allowed {
		if e.avoid != "" && (e.only == "" || e.only == subject) {
			inputs = append(inputs, e.avoid)
		}
	}
	return inputs
}

// Agree runs a program on both builds, each with its own place for data, and fails the test unless
// their results are the same. It returns the release's transcript.
func (p Pair) Agree(t *testing.T, program driver.Program, releasedPlace, todayPlace string) []byte {
	t.Helper()
	program.Avoid, program.Place = p.avoided(program.Subject), releasedPlace
	released, err := p.run(t, p.patched, program, never)
	require.NoError(t, err, "seed %d: the released build", program.Seed)
	program.Place = todayPlace
	today, failure := p.run(t, p.today, program, never)
	if err := compare(released, today, p.allowed); err != nil || failure != nil {
		t.Fatalf("seed %d: %v\nfailure of today's build: %v", program.Seed, err, failure)
	}
	return released
}

// Storage is a kind of Store.
type Storage struct {
	Empty func(t *testing.T) (place string)
	Copy  func(t *testing.T, place string) (duplicate string)
}

// Files is the Storage whose places are folders.
var Files = Storage{
	Empty: func(t *testing.T) string { return t.TempDir() },
	Copy: func(t *testing.T, folder string) string {
		duplicate := t.TempDir()
		require.NoError(t, os.CopyFS(duplicate, os.DirFS(folder)))
		return duplicate
	},
}

// Upgrade has the release store data, and then close or be killed at work. Both builds must read a
// copy of that data alike, and trade on from it alike. It returns the release's transcript of that.
func (p Pair) Upgrade(t *testing.T, subject driver.Subject, s Storage, seed uint64, killed bool) []byte {
	t.Helper()
	return p.upgrade(t, driver.Program{Subject: subject, Seed: seed, Steps: 500}, s, killed)
}

func (p Pair) upgrade(t *testing.T, writer driver.Program, s Storage, killed bool) []byte {
	t.Helper()
	writer.Place = s.Empty(t)
	killAfter := never
	if killed {
		writer.Steps, killAfter = math.MaxInt32, writer.Steps
	}
	written, err := p.run(t, p.released, writer, killAfter)
	require.NoError(t, err)
	earlier := filepath.Join(t.TempDir(), "transcript")
	require.NoError(t, os.WriteFile(earlier, written, 0o600))

	heir := driver.Program{Subject: writer.Subject, Seed: writer.Seed + 1000, Steps: 250, Earlier: earlier}
	p.goOn(t, heir, s.Copy(t, writer.Place))

	// The data may hold houses that the builds would treat differently. Both take it over with those in it, and
	// then trade on from what the release has left without them.
	reader, unpatched := heir, p
	reader.Seed, reader.Dismiss, reader.Killed, unpatched.patched = writer.Seed+2000, true, killed, p.released
	unpatched.Agree(t, reader, writer.Place, s.Copy(t, writer.Place))

	read := p.Agree(t, heir, s.Copy(t, writer.Place), writer.Place)
	require.True(t, bytes.Contains(read, lastEvent(t, written)), "the last published event was not stored")
	return read
}

// goOn has today's build alone trade on from data just as the release left it, and avoid nothing.
func (p Pair) goOn(t *testing.T, heir driver.Program, place string) {
	t.Helper()
	heir.Place = place
	text, err := p.run(t, p.today, heir, never)
	require.NoError(t, err)
	printed, err := parse(text)
	require.NoError(t, err)
	for _, l := range printed.lines {
		if l.Call == "Check" || l.Call == "Close" {
			require.Empty(t, l.Error, "seed %d: %s at step %d", heir.Seed, l.Call, l.Step)
		}
	}
}

func lastEvent(t *testing.T, transcript []byte) []byte {
	t.Helper()
	for _, text := range slices.Backward(slices.Collect(bytes.Lines(transcript))) {
		var l driver.Line
		require.NoError(t, json.Unmarshal(text, &l))
		if l.Call == driver.EventLine {
			return l.Value
		}
	}
	t.Fatal("the transcript has no event")
	return nil
}

const never = -1

// run returns the whole lines that a build prints. Once it has printed a line of step killAfter, it
// is sent SIGKILL wherever it has got to.
func (p Pair) run(t *testing.T, executable string, program driver.Program, killAfter int) ([]byte, error) {
	t.Helper()
	program.Release = int(p.release)
	text, err := json.Marshal(program)
	require.NoError(t, err)
	var transcript, complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), executable)
	command.Env, command.Stderr = append(os.Environ(), driver.Variable+"="+string(text)), &complaints
	pipe, err := command.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, command.Start())

	killed := false
	for lines := bufio.NewReader(pipe); ; {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			require.ErrorIs(t, err, io.EOF)
			break
		}
		transcript.Write(line)
		if killAfter != never && !killed {
			var l driver.Line
			require.NoError(t, json.Unmarshal(line, &l))
			if killed = l.Step >= killAfter; killed {
				require.NoError(t, command.Process.Kill())
			}
		}
	}
	if err := command.Wait(); err != nil && !killed {
		return transcript.Bytes(), fmt.Errorf("%w\n%s", err, &complaints)
	}
	return transcript.Bytes(), nil
}
