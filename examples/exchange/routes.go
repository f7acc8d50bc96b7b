package main

import (
	"net/http"

	"github.com/crossbook-go/crossbook/adapters/httpapi"
)

func (x *exchange) routes() (http.Handler, error) {
	c, mux, parts := x.config, http.NewServeMux(), x.monitored()
	home := http.NotFoundHandler()
	if c.hasAPI() {
		api, err := httpapi.New(x.backend, httpapi.Options{
			Authenticator: c.authenticator(), TrustedOrigins: c.origins, Rate: c.rate, History: x.history, LeaderboardName: c.publicName,
			AllowPayments: c.payments, ShareReads: true,
		})
		if err != nil {
			return nil, err
		}
		parts.API = api
		mux.Handle("/api/", api)
		mux.Handle("/order/", api)
		for _, opinix := range []string{"/events/", "GET /events/tradeSummary", "GET /events/create"} {
			mux.Handle(opinix, api) // which names the route to use
		}

		features := pageFeatures{Demo: c.demo(), History: x.history != nil}
		mux.Handle("GET /portfolio", page("portfolio.html", features))
		mux.Handle("GET /operator", page("operator.html", features))
		home = page("markets.html", features)
		market := page("market.html", features)
		mux.Handle("GET /markets/{id}", market)
		mux.Handle("GET /events/{id}", market)
		mux.Handle("GET /questions/{id}", market)
		mux.HandleFunc("GET /assets/{name}", asset)
	}

	if x.hub != nil {
		mux.Handle("GET /ws", x.hub)
		mux.HandleFunc("GET /api/v1/ws/trades", x.hub.ServeTrades)
		mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
			if isWebSocket(r) {
				x.hub.ServeHTTP(w, r)
			} else {
				home.ServeHTTP(w, r)
			}
		})
	}

	mux.Handle("GET /healthz", parts.Health())
	mux.Handle("GET /readyz", parts.Readiness())
	mux.Handle("GET /metrics", c.guardMetrics(parts.Metrics()))

	if c.demo() {
		return localOnly(c.origins, mux), nil
	}
	return mux, nil
}
