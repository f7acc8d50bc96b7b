package httpapi

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

type paid struct {
	ID string `json:"id"`
}

// pay makes a payment from the sender's own account.
func (h *Handler) pay(r *http.Request, who access.Identity) (any, error) {
	if !h.options.AllowPayments {
		return nil, fmt.Errorf("%w: users cannot pay one another here", access.ErrForbidden)
	}
	p, err := readPayment(r, "userId")
	if err != nil {
		return nil, err
	}
	if p.From, err = who.ActAs(p.From); err != nil {
		return nil, err
	}
	if p.Forced {
		return nil, fmt.Errorf("%w: only an operator can force a payment, at /api/v1/operator/payments", access.ErrForbidden)
	}
	p.ID = paymentID(p.From, p.ID)
	_, err = calls.Pay.Run(r.Context(), h.backend, p)
	return paid{p.ID}, err
}

// paymentID returns the Engine's ID for a user's key. Payments share their IDs with every deposit and
// withdrawal, so a user who could choose one could take the operator's next, or another user's.
// Stored payments are recognised by it: it must never change.
func paymentID(user, key string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d:%s%s", len(user), user, key))
	return "pay:" + hex.EncodeToString(sum[:16])
}

func readOperatorsPayment(r *http.Request, _ access.Identity) (crossbook.Payment, error) {
	return readPayment(r, "from")
}

func readPayment(r *http.Request, payer string) (p crossbook.Payment, err error) {
	err = readBody(r, func(f *wire.Fields) {
		f.Require("to", "asset", "amount")
		p = crossbook.Payment{
			ID: f.Text("id"), From: f.Text(payer), To: f.Text("to"), Asset: f.Text("asset"), Amount: f.Positive("amount"),
			Memo: f.Text("memo"), Forced: f.Bool("forced"),
		}
	})
	if err == nil {
		p.ID, err = requiredKey(r, p.ID)
	}
	return p, err
}
