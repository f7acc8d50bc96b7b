package venue

import (
	"github.com/crossbook-go/crossbook/internal/journal"
)

// Position returns a user's shares in a market that has shares.
func (v *Venue) Position(m *Market, user string) (journal.Position, error) {
	if st := m.seats.Get(user); st != nil {
		return v.position(st), nil
	}
	_, err := v.lookUp("user", user)
	return journal.Position{}, err
}

// Positions returns a user's positions that are not zero.
func (v *Venue) Positions(user string) (positions []In[journal.Position], err error) {
	a, err := v.upToDate("user", user)
	for _, st := range a.seats {
		if st.holdsShares() {
			positions = append(positions, In[journal.Position]{st.market.Spec, v.position(st)})
		}
	}
	return positions, err
}

func (v *Venue) position(st *seat) journal.Position {
	r := st.position.Record()
	if v.format1 {
		r.Cost = st.assumedCost()
	}
	return r
}
