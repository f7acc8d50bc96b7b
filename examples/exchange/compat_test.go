package main_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/postgres/pgtest"
	"github.com/crossbook-go/crossbook/adapters/redistest"
	"github.com/crossbook-go/crossbook/internal/suite/compat/release"
)

const trustedOrigin = "https://app.example"

// TestAgainstTheRelease builds the released exchange and records its replies to the scripts in
// testdata/compat. Today's exchange must give the same, also beside released processes.
func TestAgainstTheRelease(t *testing.T) {
	t.Parallel()
	self, err := os.Executable()
	require.NoError(t, err)
	released, today := build(release.First.Build(t, "examples/exchange", "examples/exchange")), build(self)

	for name, record := range map[string]func(*testing.T, build) []reply{
		"one process": func(t *testing.T, b build) []reply {
			s := b.start(t, secret, "-origin", trustedOrigin)
			return newPlayer(t, s, s).play("trading", "liquidity")
		},
		"the demo": func(t *testing.T, b build) []reply {
			s := b.start(t, "")
			return newPlayer(t, s, s).play("demo")
		},
		"a rate limit": func(t *testing.T, b build) []reply {
			s := b.start(t, secret, "-rate", "0.0001")
			return newPlayer(t, s, s).play("rate")
		},
		"separate processes": func(t *testing.T, b build) []reply {
			c := startCluster(t, b, b)
			return c.play("trading", "queue", "liquidity")
		},
		"released api and ws": func(t *testing.T, b build) []reply {
			c := startCluster(t, released, b)
			return c.play("trading", "queue", "liquidity")
		},
		"an engine replaced behind released api and ws": func(t *testing.T, b build) []reply {
			c := startCluster(t, released, released)
			c.play("trading", "quoted")
			c.engine.kill()
			c.play("outage")
			b.start(t, secret, c.engineArgs...)
			return c.play("upgraded")
		},
		"released files": func(t *testing.T, b build) []reply {
			return upgrade(t, released, b, "-data", t.TempDir()).play("upgraded")
		},
		"released database": func(t *testing.T, b build) []reply {
			return upgrade(t, released, b, "-postgres", pgtest.Start(t).URL()).play("upgraded", "history")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			requireKept(t, record(t, released), record(t, today))
		})
	}
	t.Run("flags", func(t *testing.T) { sameFlags(t, released, today) })
	t.Run("the scripts call every route", func(t *testing.T) { everyRouteIsCalled(t, released) })
}

// cluster is an engine, an api and a ws process on one Redis, and their client.
type cluster struct {
	*player
	engine     server
	engineArgs []string
}

func startCluster(t *testing.T, front, engine build) cluster {
	broker := redistest.Start(t, "--appendonly", "no")
	c := cluster{engineArgs: []string{"-redis", broker.URL(), "-role", "engine", "-db-processor", "-data", t.TempDir()}}
	c.engine = engine.start(t, secret, c.engineArgs...)
	c.player = newPlayer(t,
		front.start(t, secret, "-redis", broker.URL(), "-role", "api", "-origin", trustedOrigin),
		front.start(t, secret, "-redis", broker.URL(), "-role", "ws"))
	c.redis = redis.NewClient(&redis.Options{Addr: broker.Addr(), ContextTimeoutEnabled: true})
	t.Cleanup(func() { _ = c.redis.Close() })
	return c
}

// upgrade has the released exchange trade and be killed, and starts the next build on its data.
func upgrade(t *testing.T, released, next build, storage ...string) *player {
	s := released.start(t, secret, append(storage, "-origin", trustedOrigin)...)
	newPlayer(t, s, s).play("trading", "quoted")
	s.kill()
	s = next.start(t, secret, storage...)
	return newPlayer(t, s, s)
}

var flagUsage = regexp.MustCompile(`(?m)^  (-\S+).*\n.*?(\(default .*\))?$`)

func sameFlags(t *testing.T, released, today build) {
	defaults := func(b build) map[string]string {
		code, usage := b.exit(t, "", "-help")
		require.Zero(t, code)
		byFlag := map[string]string{}
		for _, flag := range flagUsage.FindAllStringSubmatch(usage, -1) {
			byFlag[flag[1]] = flag[2]
		}
		return byFlag
	}
	was := defaults(released)
	require.Len(t, was, 8)
	assert.Subset(t, defaults(today), was)

	for _, args := range []string{
		"-unknown", "stray", "-addr nowhere", "-data=", "-rate 0", "-role api", "-db-processor",
		"-redis nonsense -role api", "-origin app.example",
	} {
		for _, b := range []build{released, today} {
			code, output := b.exit(t, secret, strings.Fields(args)...)
			assert.Equal(t, 2, code, "%s %s: %s", b, args, output)
		}
	}
}

var pathOrMethod = regexp.MustCompile(`(?m)^  (/\S*):$|^    (get|post|put|patch|delete):$`)

// everyRouteIsCalled holds the scripts to the release's own description of its routes.
func everyRouteIsCalled(t *testing.T, released build) {
	response, err := client.Get(released.start(t, secret).url + "/api/v1/openapi.yaml")
	require.NoError(t, err)
	defer response.Body.Close()
	description, err := io.ReadAll(response.Body)
	require.NoError(t, err)

	routes, uncalled, path := http.NewServeMux(), map[string]bool{}, ""
	for _, found := range pathOrMethod.FindAllStringSubmatch(string(description), -1) {
		if found[1] != "" {
			path = found[1]
			continue
		}
		pattern := strings.ToUpper(found[2]) + " " + path
		routes.Handle(pattern, http.NotFoundHandler())
		uncalled[pattern] = true
	}
	require.Len(t, uncalled, 34)
	for _, line := range append(scriptLines(t, "trading"), scriptLines(t, "liquidity")...) {
		if part := requestLine.FindStringSubmatch(line); part != nil && part[5][0] == '2' {
			_, pattern := routes.Handler(httptest.NewRequest(part[2], part[3], nil))
			delete(uncalled, pattern)
		}
	}
	assert.Empty(t, uncalled)
}
