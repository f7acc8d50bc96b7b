package httpapi

import (
	"crypto/rand"
	"net/http"
	"regexp"
	"strings"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

const keyHeader = "Idempotency-Key"

// The header's specification makes it a String of RFC 8941, which stands in quotes. Many clients
// send the key bare.
var (
	quotedKey  = regexp.MustCompile(`^"((?:[^"\\]|\\["\\])*)"$`)
	keyEscapes = strings.NewReplacer(`\"`, `"`, `\\`, `\`)
)

// keyOf returns a request's idempotency key, given the one in the named field of its body.
func keyOf(r *http.Request, field, inBody string) (string, error) {
	key := r.Header.Get(keyHeader)
	if key == "" || key == inBody {
		return inBody, nil
	}
	if match := quotedKey.FindStringSubmatch(key); match != nil {
		key = keyEscapes.Replace(match[1])
	}
	switch {
	case key == "":
		return "", wire.Invalid(keyHeader, "is empty")
	case inBody != "" && inBody != key:
		return "", wire.Invalid(field, "differs from the Idempotency-Key header")
	}
	return key, nil
}

// requiredKey is keyOf for a request that must have a key in id or in the header.
func requiredKey(r *http.Request, inBody string) (string, error) {
	key, err := keyOf(r, "id", inBody)
	if err == nil && key == "" {
		err = wire.Invalid("id", "is required, unless there is an Idempotency-Key header")
	}
	return key, err
}

// storedKey is keyOf, unless the Engine holds the header's text, quotes and all, as a key. That text
// stays the key, or a repeat would take effect again. probe sends a request under the given key that
// can only be refused, and so conflicts if the key is taken.
func storedKey(r *http.Request, field, inBody string, probe func(key string) error) (string, error) {
	key, err := keyOf(r, field, inBody)
	asWritten := r.Header.Get(keyHeader)
	if err != nil || inBody != "" || key == asWritten {
		return key, err
	}
	switch err := probe(asWritten); {
	case wire.Is(err, crossbook.ErrConflict):
		return asWritten, nil
	case wire.IsRefusal(err):
		return key, nil
	}
	return "", wire.ErrUnavailable
}

// transferKey probes with a withdrawal by somebody who has nothing.
func (h *Handler) transferKey(r *http.Request, t crossbook.Transfer) (string, error) {
	return storedKey(r, "id", t.ID, func(key string) error {
		t.ID, t.User = key, rand.Text()
		return h.backend.Withdraw(r.Context(), t)
	})
}

// orderKey probes with an order that has expired.
func (h *Handler) orderKey(r *http.Request, order crossbook.OrderRequest) (string, error) {
	return storedKey(r, "client_id", order.ClientID, func(key string) error {
		ctx := r.Context()
		m, known := h.probed.Load(order.Market)
		if !known {
			state, err := h.backend.Market(ctx, order.Market)
			if err != nil {
				return err
			}
			m = state.Market
			switch _, err := h.backend.Preview(ctx, wire.KeyProbe(state.Market, order.User, key)); {
			case err == nil:
				return crossbook.ErrConflict // there is no safe probe, so the quotes stay
			case !wire.IsRefusal(err):
				return err
			}
			h.probed.Store(state)
		}
		_, err := h.backend.Place(ctx, wire.KeyProbe(m, order.User, key))
		return err
	})
}
