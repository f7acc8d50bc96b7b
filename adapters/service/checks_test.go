package service_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/testkit/enginetest"
)

func TestCheckOrderHasTheRequestsContext(t *testing.T) {
	type route struct{}
	o := options()
	o.Middleware = func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), route{}, r.URL.Path)))
		})
	}
	o.Engine.CheckOrder = func(ctx context.Context, p crossbook.Proposal) error {
		if path := ctx.Value(route{}); path != nil {
			return fmt.Errorf("%s at %s by %s", p.User, p.Price, path)
		}
		return nil
	}
	s, url, _ := serve(t.Context(), t, o)
	deposit(t, s, "d")
	require.NoError(t, s.Engine.CreateMarket(t.Context(), enginetest.Binary("m")))
	enginetest.Place(t, s.Engine, enginetest.Buy("ann", crossbook.Yes, "1", "0.1"))
	for path, body := range map[string]string{
		"/order/initiate":        `{"event_id":"m","offer_type":"buy","l1_expected_price":0.5,"l1_order_quantity":1}`,
		"/api/placeorder":        `{"market":"m","side":"buy","price":0.5,"quantity":1}`,
		"/api/v1/orders":         `{"market":"m","side":"buy","outcome":"yes","price":0.5,"quantity":1}`,
		"/api/v1/orders/1/amend": `{"price":0.5}`,
	} {
		reply, err := http.Post(url+path+"?user=ann", "", strings.NewReader(body))
		require.NoError(t, err)
		text, err := io.ReadAll(reply.Body)
		require.NoError(t, err)
		require.NoError(t, reply.Body.Close())
		require.Contains(t, string(text), "ann at 0.5 by "+path)
	}
}
