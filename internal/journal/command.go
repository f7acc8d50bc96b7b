package journal

// Mark is a note that says all by its kind. A Reader puts that in the Entry of each event.
type Mark struct{}

func (*Mark) fields(*codec) {}

// Command follows the command in hand, and writes the notes that say which events are whose. Timers that
// fire together, or a slice of the jobs, count as a command too. The notes come just before an event, so a
// command without one leaves nothing. The zero Command is about to begin.
type Command struct {
	begun    bool // its CommandNote is written
	byItself bool
	noted    bool // its ByItselfNote is written
}

// ByItself says that the rest of the command is the Engine's own doing.
func (c *Command) ByItself() { c.byItself = true }

// End makes the next event the first of another command.
func (c *Command) End() { *c = Command{} }

// Before writes the notes that must come before an event.
func (c *Command) Before(event Kind, w *Writer) {
	if event == ClockSetBack { // it comes before the first event of whatever asked the time, and is no part of that
		w.mark(CommandNote)
		w.mark(ByItselfNote)
		return
	}
	if !c.begun {
		c.begun = true
		w.mark(CommandNote)
	}
	if c.byItself && !c.noted && !event.sumsUp() {
		c.noted = true
		w.mark(ByItselfNote)
	}
}

func (w *Writer) mark(kind Kind) { w.codec.buf = append(w.codec.buf, byte(kind)) }

// sumsUp reports whether an event gives a total, of what the command and the Engine have both done. Such an
// event is never direct, and needs no note to say so.
func (k Kind) sumsUp() bool {
	return k == DepthChanged || k == BalanceChanged || k == PositionChanged || k == HoldChanged
}
