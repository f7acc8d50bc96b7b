package fault

import (
	"errors"
	"fmt"
	"strings"
)

// Remedy ends the text of an error that a damaged journal or snapshot causes as it is opened.
const Remedy = `; the command "crossbook salvage" copies what is sound to a new directory`

// WithRemedy adds the Remedy to an [ErrCorrupt], unless it has it, and returns any other error as it is.
func WithRemedy(err error) error {
	if !errors.Is(err, ErrCorrupt) || strings.Contains(err.Error(), Remedy) {
		return err
	}
	return fmt.Errorf("%w%s", err, Remedy)
}
