package stream

// Question is what everybody may know of a question. From a hub it has the Title and the Markets, and on
// Redis whichever of Title and Added is new.
type Question struct {
	ID      string   `json:"question"`
	Title   *string  `json:"title,omitempty"`
	Markets []string `json:"markets,omitzero"`
	Added   string   `json:"added,omitzero"`
}

// Channel implements Message.
func (q *Question) Channel() Channel { return Channel{KindQuestion, q.ID} }
