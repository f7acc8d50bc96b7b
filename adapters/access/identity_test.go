package access_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook/adapters/access"
)

func TestNobodyActsForAnother(t *testing.T) {
	for _, c := range []struct {
		id          access.Identity
		named, user string
		err         error
	}{
		{access.Identity{User: "alice"}, "", "alice", nil},
		{access.Identity{User: "alice"}, "alice", "alice", nil},
		{access.Identity{User: "alice"}, "bob", "", access.ErrForbidden},
		{access.Identity{User: "alice", Operator: true}, "bob", "", access.ErrForbidden},
		{access.Identity{}, "bob", "", access.ErrUnauthenticated},
		{access.Identity{}, "", "", access.ErrUnauthenticated},
	} {
		user, err := c.id.ActAs(c.named)
		require.ErrorIs(t, err, c.err, "%+v", c)
		require.Equal(t, c.user, user, "%+v", c)
	}
}

func TestOnlyOperatorsOperate(t *testing.T) {
	require.NoError(t, access.Identity{Operator: true}.Operate())
	require.ErrorIs(t, access.Identity{User: "alice"}.Operate(), access.ErrForbidden)
	require.ErrorIs(t, access.Identity{}.Operate(), access.ErrUnauthenticated)
}

func TestDemoTrustsLoopbackOnly(t *testing.T) {
	identify := func(peer, host string) (access.Identity, error) {
		r := httptest.NewRequest(http.MethodGet, "/?userId=alice", nil)
		r.RemoteAddr, r.Host = peer, host
		return access.InsecureDemo(r)
	}
	for _, host := range []string{"localhost:80", "localhost", "127.0.0.1:80", "[::1]:80"} {
		id, err := identify("127.0.0.1:9", host)
		require.NoError(t, err, host)
		require.Equal(t, "alice", id.User)
		user, err := id.ActAs("bob")
		require.NoError(t, err)
		require.Equal(t, "bob", user)
	}
	_, err := identify("192.0.2.1:9", "localhost")
	require.ErrorIs(t, err, access.ErrForbidden)
	_, err = identify("127.0.0.1:9", "localhost.example.com")
	require.ErrorIs(t, err, access.ErrForbidden)
}
