package httpapi

import (
	"context"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/internal/calls"
)

// opaque has Backend's methods and no others.
type opaque struct{ Backend }

type transparent struct{ Backend }

func (t transparent) Unwrap() Backend { return t.Backend }

func TestACallBeyondBackendNeedsTheMethodOrUnwrap(t *testing.T) {
	engine, err := crossbook.Open(t.Context(), crossbook.Options{})
	require.NoError(t, err)
	defer engine.Close()
	require.NoError(t, engine.CreateAsset(t.Context(), crossbook.Asset{ID: "INR"}))
	balance := func(ctx context.Context, b Backend) error {
		_, err := calls.Balance.Run(ctx, b, calls.BalanceArgs{User: "ann", Asset: "INR"})
		return err
	}

	require.NoError(t, balance(t.Context(), engine))
	require.NoError(t, balance(t.Context(), transparent{transparent{engine}}))
	for _, b := range []Backend{opaque{engine}, transparent{opaque{engine}}} {
		require.Equal(t, http.StatusNotImplemented, route{}.explain(balance(t.Context(), b)).Code)
	}
}
