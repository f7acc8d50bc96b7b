package wire

import "github.com/crossbook-go/crossbook"

// IsGift reports whether f is the leg of an implied trade that gives the question's account shares
// for which nobody bid. Its price of 0 is nobody's offer, so public feeds leave it out.
func IsGift(f crossbook.Fill) bool { return f.Kind == crossbook.FillImplied && f.Price.IsZero() }
