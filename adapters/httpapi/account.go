package httpapi

import "net/http"

func (h *Handler) openOrders(r *http.Request, user string) (any, error) {
	orders, err := h.backend.OpenOrders(r.Context(), user, r.URL.Query().Get("market"))
	return list(orders), err
}

func (h *Handler) balances(r *http.Request, user string) (any, error) {
	balances, err := h.backend.Balances(r.Context(), user)
	return table(balances), err
}

func (h *Handler) positions(r *http.Request, user string) (any, error) {
	positions, err := h.backend.Positions(r.Context(), user)
	return table(positions), err
}

func (h *Handler) portfolio(r *http.Request, user string) (any, error) {
	p, err := h.backend.Portfolio(r.Context(), user)
	p.Balances, p.Positions, p.Orders = table(p.Balances), table(p.Positions), list(p.Orders)
	return p, err
}

// list and table keep an empty collection from being written as null.

func list[T any](s []T) []T {
	if s == nil {
		return []T{}
	}
	return s
}

func table[T any](m map[string]T) map[string]T {
	if m == nil {
		return map[string]T{}
	}
	return m
}
