package driver

import cb "github.com/crossbook-go/crossbook"

// additions is where the API of a later release joins a program.
type additions interface {
	moves() []move

	// These add to what the program has drawn.
	options(*cb.Options)
	terms(*cb.Market)
	liquidity(cb.Market, *cb.Liquidity)
	request(cb.Market, *cb.OrderRequest)

	// These sometimes draw in the program's place.
	market() (m cb.Market, chosen bool)
	command() cb.Command

	// These keep the program from an Input.
	mayPlace(cb.OrderRequest) bool
	mayDrop(market string) bool
	mayLead(follower *cb.Engine) bool

	steady(*cb.Stats) // clears what depends on how goroutines are scheduled
	survey(*cb.Engine)
	recall(Line) // a call of the earlier program that succeeded
	retry()      // what has been recalled

	set(scene string)
	inherited()      // once that program's data has been read
	tame(*cb.Engine) // leaves no house there in a state that is avoided
}

// additionsOf has an entry for each Program.Release that this build can run.
var additionsOf = map[int]func(*run) additions{1: func(*run) additions { return nothing{} }}

type nothing struct{}

func (nothing) moves() []move                       { return nil }
func (nothing) options(*cb.Options)                 {}
func (nothing) terms(*cb.Market)                    {}
func (nothing) liquidity(cb.Market, *cb.Liquidity)  {}
func (nothing) request(cb.Market, *cb.OrderRequest) {}
func (nothing) market() (cb.Market, bool)           { return cb.Market{}, false }
func (nothing) command() cb.Command                 { return nil }
func (nothing) mayPlace(cb.OrderRequest) bool       { return true }
func (nothing) mayDrop(string) bool                 { return true }
func (nothing) mayLead(*cb.Engine) bool             { return true }
func (nothing) steady(*cb.Stats)                    {}
func (nothing) survey(*cb.Engine)                   {}
func (nothing) recall(Line)                         {}
func (nothing) retry()                              {}
func (nothing) set(string)                          {}
func (nothing) inherited()                          {}
func (nothing) tame(*cb.Engine)                     {}
