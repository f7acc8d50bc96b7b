package httpapi_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/httpapi"
)

// BenchmarkDurableOrders sends orders over loopback to a file store, one at a time on each
// connection. Every other order trades. The senders share the processors with the server.
func BenchmarkDurableOrders(b *testing.B) {
	const connections = 256
	for _, name := range []string{"engine", "redis"} {
		b.Run(name, func(b *testing.B) {
			store, err := crossbook.OpenFileStore(b.TempDir())
			require.NoError(b, err)
			engine := openEngine(b, crossbook.Options{Store: store})
			a := newAPI(b, backends[name](b, engine), httpapi.Options{}).stock()
			users, sides := []string{"alice", "bob"}, []string{"yes", "no"}
			for _, user := range users {
				a.call("root", "POST /api/v1/operator/deposits", `{"id":"more-`+user+`","userId":"`+user+`","asset":"INR","amount":1e12}`).is(200)
			}
			server := httptest.NewServer(a.handler)
			defer server.Close()
			server.Client().Transport.(*http.Transport).MaxIdleConnsPerHost = connections

			var sent atomic.Int64
			var senders errgroup.Group
			b.ResetTimer()
			for range connections {
				senders.Go(func() error {
					for i := sent.Add(1); i <= int64(b.N); i = sent.Add(1) {
						if err := post(server, users[i%2], `{"market":"m","price":5.5,"quantity":1,"side":"`+sides[i%2]+`"}`); err != nil {
							return err
						}
					}
					return nil
				})
			}
			require.NoError(b, senders.Wait())
			b.StopTimer()
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "orders/s")
			require.EqualValues(b, b.N/2, engine.Stats().Trades)
		})
	}
}

func post(server *httptest.Server, user, order string) error {
	r, err := http.NewRequest(http.MethodPost, server.URL+"/api/placeorder", strings.NewReader(order))
	if err != nil {
		return err
	}
	r.Header.Set("Authorization", "Bearer "+user)
	response, err := server.Client().Do(r)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusCreated {
		return fmt.Errorf("order refused: %s", body)
	}
	return err
}
