package main

import (
	"net/http"
	"regexp"
	"strconv"
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func tell(t *testing.T, server *redistest.Server, command ...any) {
	t.Helper()
	rdb := redis.NewClient(&redis.Options{Addr: server.Addr()})
	defer rdb.Close()
	require.NoError(t, rdb.Do(t.Context(), command...).Err())
}

// With a read timeout of an hour, only the probe's own deadline can end the wait.
func TestReadinessDoesNotWaitForAFrozenRedis(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t)
	p := start(t, "-redis", server.URL()+"?read_timeout=1h", "-role", "api").ready()
	tell(t, server, "CLIENT", "PAUSE", 3_600_000)
	got := p.send(t, "GET /readyz", "")
	assert.Equal(t, http.StatusServiceUnavailable, got.status)
	assert.Equal(t, "no answer from Redis\n", got.body)
}

func TestAnEngineDoesNotWaitForARedisThatRefusesIt(t *testing.T) {
	t.Parallel()
	for says, command := range map[string][]any{
		"NOAUTH":    {"CONFIG", "SET", "requirepass", "another"},
		"WRONGTYPE": {"LPUSH", "crossbook:published", "1"},
		"soon":      {"SET", "crossbook:published", "soon"},
	} {
		server := redistest.Start(t)
		tell(t, server, command...)
		p := launch(t, nil, "-redis", server.URL(), "-role", "engine")
		assert.Equal(t, 1, p.exitCode())
		assert.Contains(t, p.log.String(), says)
	}
}

func TestTheExchangeServesWhatOpenAPISaysOfIt(t *testing.T) {
	t.Parallel()
	p := start(t)
	operation := regexp.MustCompile(`(?s)  (/\S+):\s+get:\s+operationId: \w+\s+tags: \[exchange\].*?responses:\s+"(\d+)"`)
	described := operation.FindAllStringSubmatch(p.must(t, "GET /api/v1/openapi.yaml", "").body, -1)
	require.NotEmpty(t, described)
	for _, match := range described {
		if path, status := match[1], match[2]; status == "101" {
			p.connect(t, path)
		} else {
			assert.Contains(t, p.must(t, "GET "+path, "").header.Get("Content-Type"), "text/plain", path)
		}
	}
}

func TestMetricsShowHowLongEventsHaveWaited(t *testing.T) {
	t.Parallel()
	server := redistest.Start(t)
	tell(t, server, "ACL", "SETUSER", "default", "resetchannels")
	p := start(t, "-redis", server.URL(), "-role", "engine")
	age := func(t require.TestingT) float64 {
		found := regexp.MustCompile(`(?m)^crossbook_backlog_age_seconds (.+)$`).FindStringSubmatch(p.must(t, "GET /metrics", "").body)
		require.NotNil(t, found)
		seconds, err := strconv.ParseFloat(found[1], 64)
		require.NoError(t, err)
		return seconds
	}
	eventually(t, func(c *assert.CollectT) { assert.Greater(c, age(c), 0.05) })
	tell(t, server, "ACL", "SETUSER", "default", "allchannels")
	eventually(t, func(c *assert.CollectT) { assert.Zero(c, age(c)) })
}
