package money

// Rate is a fraction of at most 1.
type Rate struct{ Numerator, Denominator uint64 }

// Charge returns the fee on value, given what earlier fees were rounded up by, and that credit
// afterwards. Passing the credit along makes the fees add up to their exact total, rounded up once.
// The credit counts 1/Denominator of a unit, so the denominator must not change between calls.
func (r Rate) Charge(value Amount, credit uint64) (fee Amount, left uint64) {
	if r.Numerator == 0 {
		return Amount{}, credit
	}
	fee, fraction := value.Scale(r.Numerator, r.Denominator)
	if fraction <= credit {
		return fee, credit - fraction
	}
	return fee.Add(Amount{Lo: 1}), credit + r.Denominator - fraction
}

// Refund is Charge for a rebate: it rounds down, and keeps what that leaves as credit.
func (r Rate) Refund(value Amount, credit uint64) (rebate Amount, left uint64) {
	rebate, fraction := value.Scale(r.Numerator, r.Denominator)
	if left = credit + fraction; left >= r.Denominator {
		return rebate.Add(Amount{Lo: 1}), left - r.Denominator
	}
	return rebate, left
}
