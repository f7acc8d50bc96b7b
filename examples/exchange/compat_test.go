package main_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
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

// TestAgainstTheReleases builds each released exchange and records its replies to the scripts in
// testdata/compat. Today's exchange must give the same, also beside released processes.
func TestAgainstTheReleases(t *testing.T) {
	t.Parallel()
	self, err := os.Executable()
	require.NoError(t, err)
	release.Each(t, func(t *testing.T, r release.Release) {
		against{r, build(r.Build(t, "examples/exchange", "examples/exchange")), build(self)}.run(t)
	})
}

// against is the exchange of a release, and today's.
type against struct {
	release         release.Release
	released, today build
}

// offered is what each release has: how many flags and routes, and the flags that open all the routes.
var offered = map[release.Release]struct {
	flags, routes int
	apiArgs       []string
}{
	release.First:  {8, 34, []string{"-origin", trustedOrigin}},
	release.Second: {13, 75, []string{"-origin", trustedOrigin, "-payments"}},
}

// everyRoute is the scripts that one process plays.
var everyRoute = []string{"trading", "liquidity", "questions", "results", "statements"}

func (a against) run(t *testing.T) {
	for name, record := range map[string]func(*testing.T, build) []reply{
		"one process": func(t *testing.T, b build) []reply {
			s := a.startAPI(t, b)
			return a.newPlayer(t, s, s).play(everyRoute...)
		},
		"the demo": func(t *testing.T, b build) []reply {
			s := b.start(t, "")
			return a.newPlayer(t, s, s).play("demo")
		},
		"a rate limit": func(t *testing.T, b build) []reply {
			s := b.start(t, secret, "-rate", "0.0001")
			return a.newPlayer(t, s, s).play("rate")
		},
		"an engine replaced behind released api and ws": func(t *testing.T, b build) []reply {
			c := a.startCluster(t, a.released, a.released)
			c.play("trading", "quoted", "questions")
			c.engine.kill()
			c.play("outage")
			b.start(t, secret, c.engineArgs...)
			return c.play("upgraded", "results")
		},
		"released files": func(t *testing.T, b build) []reply {
			return a.upgrade(t, b, "-data", t.TempDir()).play("upgraded", "results", "statements")
		},
		"released database": func(t *testing.T, b build) []reply {
			return a.upgrade(t, b, "-postgres", pgtest.Start(t).URL()).play("upgraded", "history", "results", "statements")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a.requireKept(t, record(t, a.released), record(t, a.today))
		})
	}
	t.Run("separate processes", func(t *testing.T) {
		t.Parallel()
		record := func(t *testing.T, front, engine build) []reply {
			return a.startCluster(t, front, engine).play("trading", "queue", "liquidity", "questions", "results")
		}
		was := record(t, a.released, a.released)
		t.Run("all of today", func(t *testing.T) { a.requireKept(t, was, record(t, a.today, a.today)) })
		t.Run("released api and ws", func(t *testing.T) { a.requireKept(t, was, record(t, a.released, a.today)) })
	})
	t.Run("flags", a.sameFlags)
	t.Run("the scripts call every route", a.everyRouteIsCalled)
}

func (a against) startAPI(t *testing.T, b build, args ...string) server {
	return b.start(t, secret, slices.Concat(args, offered[a.release].apiArgs)...)
}

// cluster is an engine, an api and a ws process on one Redis, and their client.
type cluster struct {
	*player
	engine     server
	engineArgs []string
}

func (a against) startCluster(t *testing.T, front, engine build) cluster {
	broker := redistest.Start(t, "--appendonly", "no")
	c := cluster{engineArgs: []string{"-redis", broker.URL(), "-role", "engine", "-db-processor", "-data", t.TempDir()}}
	c.engine = engine.start(t, secret, c.engineArgs...)
	c.player = a.newPlayer(t,
		a.startAPI(t, front, "-redis", broker.URL(), "-role", "api"),
		front.start(t, secret, "-redis", broker.URL(), "-role", "ws"))
	c.redis = redis.NewClient(&redis.Options{Addr: broker.Addr(), ContextTimeoutEnabled: true})
	t.Cleanup(func() { _ = c.redis.Close() })
	return c
}

// upgrade has the released exchange trade and be killed, and starts the next build on its data.
func (a against) upgrade(t *testing.T, next build, storage ...string) *player {
	s := a.startAPI(t, a.released, storage...)
	a.newPlayer(t, s, s).play("trading", "quoted", "questions")
	s.kill()
	s = a.startAPI(t, next, storage...)
	return a.newPlayer(t, s, s)
}

var flagUsage = regexp.MustCompile(`(?m)^  (-\S+).*\n.*?(\(default .*\))?$`)

func (a against) sameFlags(t *testing.T) {
	defaults := func(b build) map[string]string {
		code, usage := b.exit(t, "", "-help")
		require.Zero(t, code)
		byFlag := map[string]string{}
		for _, flag := range flagUsage.FindAllStringSubmatch(usage, -1) {
			byFlag[flag[1]] = flag[2]
		}
		return byFlag
	}
	was := defaults(a.released)
	require.Len(t, was, offered[a.release].flags)
	assert.Subset(t, defaults(a.today), was)

	for _, args := range []string{
		"-unknown", "stray", "-addr nowhere", "-data=", "-rate 0", "-role api", "-db-processor",
		"-redis nonsense -role api", "-origin app.example",
	} {
		for _, b := range []build{a.released, a.today} {
			code, output := b.exit(t, secret, strings.Fields(args)...)
			assert.Equal(t, 2, code, "%s %s: %s", b, args, output)
		}
	}
}

var pathOrMethod = regexp.MustCompile(`(?m)^  (/\S*):$|^    (get|post|put|patch|delete):$`)

// everyRouteIsCalled holds the scripts to the release's own description of its routes.
func (a against) everyRouteIsCalled(t *testing.T) {
	response, err := client.Get(a.released.start(t, secret).url + "/api/v1/openapi.yaml")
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
	require.Len(t, uncalled, offered[a.release].routes)
	for _, script := range everyRoute {
		for _, line := range scriptLines(t, a.release, script) {
			if part := requestLine.FindStringSubmatch(asRequest(line)); part != nil && part[5][0] == '2' {
				_, pattern := routes.Handler(httptest.NewRequest(part[2], part[3], nil))
				delete(uncalled, pattern)
			}
		}
	}
	assert.Empty(t, uncalled)
}

// asRequest rewrites the lines "open" and "until" as the requests that they make.
func asRequest(line string) string {
	switch words := strings.Fields(line); {
	case strings.HasPrefix(line, "open "):
		return words[2] + " GET " + words[3] + " 200"
	case strings.HasPrefix(line, "until "):
		return strings.Join(words[2:], " ")
	}
	return line
}
