package redistest_test

import (
	"testing"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/redistest"
)

func TestAcknowledgedWritesSurviveAKill(t *testing.T) {
	server := redistest.Start(t)
	rdb := redis.NewClient(&redis.Options{Addr: server.Addr()})
	defer rdb.Close()
	require.NoError(t, rdb.Set(t.Context(), "key", "kept", 0).Err())
	server.Restart()
	require.Equal(t, "kept", rdb.Get(t.Context(), "key").Val())
	server.Kill()
	require.Error(t, rdb.Ping(t.Context()).Err())
}
