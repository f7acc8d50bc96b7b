package wire

import (
	"time"

	"github.com/crossbook-go/crossbook"
)

// KeyProbe returns an order that finds out whether a user's client ID is taken. It is well formed in
// m and expired long ago, so it gets ErrConflict if the ID is taken, and another refusal if not.
// Preview it first: an Engine whose clock stands at zero would accept it.
func KeyProbe(m crossbook.Market, user, clientID string) crossbook.OrderRequest {
	r := crossbook.OrderRequest{
		Market: m.ID, User: user, ClientID: clientID,
		Side: crossbook.Buy, Price: m.Tick, Quantity: m.Lot, ExpiresAt: time.Unix(-1, 0),
	}
	if m.Kind == crossbook.Binary {
		r.Outcome = crossbook.Yes
	}
	return r
}
