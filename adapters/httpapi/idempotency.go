package httpapi

import (
	"crypto/rand"
	"errors"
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

// transferKey is keyOf for a transfer. A journal may hold the header's text, quotes and all, as a
// transfer's ID. That ID stays the key, or a repeat of the transfer would move the money again.
func (h *Handler) transferKey(r *http.Request, t crossbook.Transfer) (string, error) {
	key, err := keyOf(r, "id", t.ID)
	asWritten := r.Header.Get(keyHeader)
	if err != nil || t.ID != "" || key == asWritten {
		return key, err
	}
	// A withdrawal by somebody who has nothing changes nothing, and conflicts if its ID is taken.
	t.ID, t.User = asWritten, rand.Text()
	switch err := h.backend.Withdraw(r.Context(), t); {
	case errors.Is(err, crossbook.ErrConflict):
		return asWritten, nil
	case wire.IsRefusal(err):
		return key, nil
	}
	return "", wire.ErrUnavailable
}
