//go:build unix

package guide_test

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	patience = 3 * time.Minute // the first command compiles SQLite, unless that is cached
	prompt   = "exit status "  // begins the line that a terminal prints after each command
)

// terminal is a shell in which the guide's reader types.
type terminal struct {
	t       *testing.T
	shell   *exec.Cmd
	keys    io.Writer
	screen  *os.File
	lines   *bufio.Scanner
	running string // the command that has yet to end
}

func openTerminal(t *testing.T, dir string, env []string) *terminal {
	screen, output, err := os.Pipe()
	require.NoError(t, err)
	defer output.Close()
	shell := exec.Command("bash")
	shell.Dir, shell.Env, shell.Stdout, shell.Stderr = dir, env, output, output
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	keys, err := shell.StdinPipe()
	require.NoError(t, err)
	require.NoError(t, shell.Start())
	term := &terminal{t: t, shell: shell, keys: keys, screen: screen, lines: bufio.NewScanner(screen)}
	t.Cleanup(func() {
		term.signal(syscall.SIGKILL)
		_ = shell.Wait() // it was killed
		_ = screen.Close()
	})
	term.run("trap : INT") // Ctrl-C is for the command, and not for the shell
	term.finish()
	return term
}

func (term *terminal) signal(s syscall.Signal) {
	assert.NoError(term.t, syscall.Kill(-term.shell.Process.Pid, s))
}

func (term *terminal) run(command string) {
	term.finish()
	term.running = command
	_, err := fmt.Fprintf(term.keys, "%s\necho %q$?\n", command, prompt)
	require.NoError(term.t, err)
}

func (term *terminal) next() string {
	require.NoError(term.t, term.screen.SetReadDeadline(time.Now().Add(patience)))
	require.True(term.t, term.lines.Scan(), "%s: %v", term.running, term.lines.Err())
	return term.lines.Text()
}

// expect compares the next line of output with one of the guide's, in which … stands for any text.
func (term *terminal) expect(shown string) {
	line := term.next()
	require.False(term.t, strings.HasPrefix(line, prompt), "%s ended with %s before it printed %s", term.running, line, shown)
	pattern := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(shown), "…", ".*") + "$")
	assert.True(term.t, pattern.MatchString(line), "%s\nprinted %s\nand not %s", term.running, line, shown)
}

// finish requires the running command to succeed, and to print nothing more.
func (term *terminal) finish() {
	if term.running == "" {
		return
	}
	var unshown []string
	line := term.next()
	for ; !strings.HasPrefix(line, prompt); line = term.next() {
		unshown = append(unshown, line)
	}
	assert.Empty(term.t, unshown, term.running)
	require.Equal(term.t, prompt+"0", line, term.running)
	term.running = ""
}
