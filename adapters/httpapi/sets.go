package httpapi

import (
	"net/http"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/adapters/access"
	"github.com/crossbook-go/crossbook/adapters/internal/wire"
)

// readSets reads a split or a merge. The Engine keeps each user's keys for these apart.
func readSets[T crossbook.Split | crossbook.Merge](r *http.Request, who access.Identity) (T, error) {
	var s crossbook.Sets
	err := readBody(r, func(f *wire.Fields) {
		f.Require("quantity")
		s = crossbook.Sets{ID: f.Text("id"), User: f.Text("userId"), Market: f.Text("market"), Question: f.Text("question"), Quantity: f.Positive("quantity")}
	})
	if err == nil {
		s.User, err = who.ActAs(s.User)
	}
	if err == nil {
		s.ID, err = requiredKey(r, s.ID)
	}
	return T(s), err
}

func readConversion(r *http.Request, who access.Identity) (c crossbook.Conversion, err error) {
	err = readBody(r, func(f *wire.Fields) {
		f.Require("question", "markets", "quantity")
		c = crossbook.Conversion{
			ID: f.Text("id"), User: f.Text("userId"), Question: f.Text("question"),
			Markets: wire.List(f, "markets", (*wire.Fields).Text), Quantity: f.Positive("quantity"),
		}
	})
	if err == nil {
		c.User, err = who.ActAs(c.User)
	}
	if err == nil {
		c.ID, err = requiredKey(r, c.ID)
	}
	return c, err
}
