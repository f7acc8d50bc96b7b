//go:build unix

// Package guide_test follows docs/guide.md as its reader does.
//
// A Go block is saved as the file that its fence names. A console block is typed into the terminal
// that its fence names, where the last command may go on running, or else into one where it must end.
// A line of output that begins with a space continues the one before.
package guide_test

import (
	"fmt"
	"go/format"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	_ "github.com/crossbook-go/crossbook/adapters/service" // so that go test does not reuse a result from before a change to it
)

const checkout = "../../.."

func readGuide(t *testing.T) string {
	guide, err := os.ReadFile(checkout + "/docs/guide.md")
	require.NoError(t, err)
	return string(guide)
}

type block struct{ name, text string }

func blocks(t *testing.T, guide, language string) (found []block) {
	for _, m := range regexp.MustCompile("(?s)```"+language+`(?: \w+=(\S+))?`+"\n(.*?)```").FindAllStringSubmatch(guide, -1) {
		found = append(found, block{m[1], m[2]})
	}
	require.NotEmpty(t, found)
	require.Len(t, found, strings.Count(guide, "```"+language), "a fence is malformed")
	return found
}

func TestServiceIsFormattedAndUnder100Lines(t *testing.T) {
	lines := 0
	for _, file := range blocks(t, readGuide(t), "go") {
		formatted, err := format.Source([]byte(file.text))
		require.NoError(t, err, file.name)
		assert.Equal(t, string(formatted), file.text)
		if filepath.Dir(file.name) == "." {
			lines += strings.Count(file.text, "\n")
		}
	}
	assert.Positive(t, lines)
	assert.Less(t, lines, 100)
}

func TestCommandsPrintWhatIsShown(t *testing.T) {
	for _, program := range []string{"bash", "curl"} {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("CROSSBOOK_REQUIRE_ALL") == "" {
			t.Skipf("install %s to run the guide", program)
		}
	}
	guide := strings.ReplaceAll(readGuide(t), "127.0.0.1:8080", freeAddress(t))
	dir := newModule(t, blocks(t, guide, "go"))
	env := append(os.Environ(), "GOWORK="+filepath.Join(dir, "go.work"), "no_proxy=127.0.0.1", "NO_PROXY=127.0.0.1")

	terminals := map[string]*terminal{}
	for _, session := range blocks(t, guide, "console") {
		if terminals[session.name] == nil {
			terminals[session.name] = openTerminal(t, dir, env)
		}
		term := terminals[session.name]
		for line := range strings.Lines(regexp.MustCompile("\n +").ReplaceAllString(session.text, "")) {
			line = strings.TrimSuffix(line, "\n")
			if command, typed := strings.CutPrefix(line, "$ "); typed {
				term.run(command)
			} else if line == "^C" {
				term.signal(syscall.SIGINT)
			} else {
				term.expect(line)
			}
		}
		if session.name == "" {
			term.finish()
		}
	}
	terminals["service"].signal(syscall.SIGINT)
	for _, term := range terminals {
		term.finish()
	}
}

func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

// newModule does what the guide's first commands do, with this checkout's modules and their
// requirements in place of a download. The example exchange is the one that requires the JWT library.
func newModule(t *testing.T, files []block) (dir string) {
	dir = t.TempDir()
	root, err := filepath.Abs(checkout)
	require.NoError(t, err)
	files = append(files,
		block{"go.mod", "module example.com/venue\n\ngo 1.26.0\n"},
		block{"go.work", fmt.Sprintf("go 1.26.0\n\nuse (\n.\n%q\n%q\n%q\n)\n", root, root+"/adapters", root+"/examples/exchange")})
	for _, file := range files {
		path := filepath.Join(dir, file.name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(file.text), 0o600))
	}
	download := exec.CommandContext(t.Context(), "go", "list", "-deps", "./...") // which would otherwise show in a terminal
	download.Dir, download.Env = dir, append(os.Environ(), "GOWORK="+filepath.Join(dir, "go.work"))
	output, err := download.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return dir
}

func TestSizingTable(t *testing.T) {
	rows := regexp.MustCompile(`(?m)^\| (\d+) \| (\d+) \| ([\d.]+) \|$`).FindAllStringSubmatch(strings.ReplaceAll(readGuide(t), ",", ""), -1)
	require.NotEmpty(t, rows)
	ctx, d := t.Context(), decimal.RequireFromString
	engine, err := crossbook.Open(ctx, crossbook.Options{})
	require.NoError(t, err)
	defer engine.Close()
	require.NoError(t, engine.CreateAsset(ctx, crossbook.Asset{ID: "USD", Decimals: 2}))
	for _, row := range rows {
		id, funding := row[1], d(row[1])
		require.NoError(t, engine.CreateMarket(ctx, crossbook.Market{ID: id, Kind: crossbook.Binary, Quote: "USD", Payout: d("1"), Tick: d("0.01"), Lot: d("1")}))
		require.NoError(t, engine.Deposit(ctx, crossbook.Transfer{ID: id, User: id, Asset: "USD", Amount: funding}))
		require.NoError(t, engine.SetLiquidity(ctx, id, crossbook.Liquidity{Account: id, Funding: funding}))
		p, err := engine.Preview(ctx, crossbook.OrderRequest{Market: id, Side: crossbook.Buy, Outcome: crossbook.Yes, Price: d("0.60"), Quantity: d("100000")})
		require.NoError(t, err)
		assert.Equal(t, row[2:], []string{p.Filled.String(), p.Cash.StringFixed(2)})
	}
}
