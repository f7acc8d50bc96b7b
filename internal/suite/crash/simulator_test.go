package crash_test

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"sync"

	"github.com/crossbook-go/crossbook"
	"github.com/crossbook-go/crossbook/internal/store/disk"
	"github.com/crossbook-go/crossbook/internal/testkit/faulty"
	"github.com/crossbook-go/crossbook/internal/testkit/filetest"
)

// system is something that keeps its state in a Store, and is driven through fixed steps.
type system interface {
	// step returns nil once step i has been acknowledged.
	step(i int) error
	// stepsDone returns a number of steps, from low to high, that leads to exactly this state.
	stepsDone(low, high int) (int, error)
	Close() error
}

// simulator runs a system on a faulty disk, and recovers it after every kind of crash.
type simulator struct {
	seed  uint64
	steps int
	files []crossbook.FileOption
	// open starts the system at the time of so many steps, and closes the Store if it fails.
	open     func(store crossbook.Store, steps int) (system, error)
	sabotage faulty.Hook // if set, sees every operation first
	stride   int         // above 1, only one in so many of the first crashes or faults is tried

	recoveries int // how many have been checked
}

var storeDir = filepath.Join("data", "exchange")

// diskImage is a disk, which must hold at least low steps and may hold as many as high.
type diskImage struct {
	disk      *faulty.Disk
	low, high int
	story     string
}

// attempt is the life of one process.
type attempt struct {
	mu    sync.Mutex
	image diskImage
}

func (r *attempt) expect(low, high int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.image.low, r.image.high = low, high
}

// after returns what is expected of a copy of the disk.
func (r *attempt) after(event string, copyOf func(*faulty.Disk) *faulty.Disk) diskImage {
	r.mu.Lock()
	defer r.mu.Unlock()
	return diskImage{copyOf(r.image.disk), r.image.low, r.image.high, r.image.story + ", " + event}
}

func (r *attempt) powerCut(when string) diskImage {
	return r.after("power cut "+when, (*faulty.Disk).PowerCut)
}

func (r *attempt) kill(when string) diskImage { return r.after("killed "+when, (*faulty.Disk).Kill) }

// tries reports whether the crash or fault with a number is among those that this seed tries.
func (s *simulator) tries(i int) bool {
	return s.stride <= 1 || uint64(i%s.stride) == s.seed%uint64(s.stride)
}

func (s *simulator) fresh() *attempt {
	return &attempt{image: diskImage{disk: faulty.New(s.seed), story: fmt.Sprintf("seed %d", s.seed)}}
}

// live recovers the system, checks it, takes up to the given number of steps, and closes it.
func (s *simulator) live(r *attempt, steps int, hook faulty.Hook) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", r.image.story, err)
		}
	}()
	r.image.disk.Watch(func(op faulty.Op) error {
		if hook != nil {
			if err := hook(op); err != nil {
				return err
			}
		}
		if s.sabotage != nil {
			return s.sabotage(op)
		}
		return nil
	})
	store, err := filetest.OpenOn(r.image.disk, storeDir, s.files...)
	if err != nil {
		return err
	}
	system, err := s.open(store, r.image.high)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, system.Close()) }() // a failed Close must not excuse an earlier error

	s.recoveries++
	done, err := system.stepsDone(r.image.low, r.image.high)
	if err != nil {
		return fmt.Errorf("after recovery: %w", err)
	}
	r.expect(done, done) // what has been shown may never be lost
	for i := done; i < min(done+steps, s.steps); i++ {
		r.expect(i, i+1)
		if err := system.step(i); err != nil {
			return fmt.Errorf("step %d: %w", i, err)
		}
		r.expect(i+1, i+1)
	}
	return nil
}

func (s *simulator) recover(image diskImage) error {
	return s.live(&attempt{image: image}, 0, nil)
}

// images lives through r, and returns the disks that a crash before each operation could leave.
func (s *simulator) images(r *attempt, steps int, crashes ...func(*attempt, string) diskImage) ([]diskImage, error) {
	var images []diskImage
	take := func(when string) {
		for _, crash := range crashes {
			images = append(images, crash(r, when))
		}
	}
	err := s.live(r, steps, func(op faulty.Op) error {
		take(fmt.Sprintf("before %s %s", op.Verb, filepath.Base(op.Path)))
		return nil
	})
	take("after closing")
	return images, err
}

// crashEverywhere crashes before every operation, and again before every operation of the
// recovery and of the step after it. It also checks that the rest of the steps can be taken.
func (s *simulator) crashEverywhere() error {
	images, err := s.images(s.fresh(), s.steps, (*attempt).powerCut, (*attempt).kill)
	if err != nil {
		return err
	}
	for i, image := range images {
		if !s.tries(i) {
			continue
		}
		again, err := s.images(&attempt{image: image}, 1, (*attempt).powerCut)
		if err != nil {
			return err
		}
		for _, image := range again {
			if err := s.recover(image); err != nil {
				return err
			}
		}
		if err := s.live(&attempt{image: again[len(again)-1]}, s.steps, nil); err != nil {
			return err
		}
	}
	return nil
}

// diskFault is what happens to an operation that comes some number of operations after the first to fail.
type diskFault func(op faulty.Op, since int) error

var diskFaults = map[string]diskFault{
	"OneError": func(_ faulty.Op, since int) error {
		if since == 0 {
			return faulty.ErrIO
		}
		return nil
	},
	"DeadDisk": func(faulty.Op, int) error { return faulty.ErrIO },
	"FullDisk": func(op faulty.Op, _ int) error {
		if op.Verb == faulty.Write || op.Verb == faulty.Create || op.Verb == faulty.Mkdir {
			return faulty.ErrFull
		}
		return nil
	},
}

func injected(err error) bool {
	return errors.Is(err, faulty.ErrIO) || errors.Is(err, faulty.ErrFull)
}

// failEverywhere starts the fault at each operation in turn. Then it mends the disk, and either
// cuts the power, or restarts with memory intact, carries on, and cuts the power later.
func (s *simulator) failEverywhere(fault diskFault) error {
	for start := 0; ; start++ {
		if !s.tries(start) {
			continue
		}
		r, count := s.fresh(), 0
		r.image.disk = faulty.New(s.seed<<32 + uint64(start))
		r.image.story += fmt.Sprintf(", fault at operation %d", start)
		err := s.live(r, s.steps, func(op faulty.Op) error {
			if count++; count <= start {
				return nil
			}
			return fault(op, count-start-1)
		})
		if count <= start || err != nil && !injected(err) {
			return err
		}
		if err := s.recover(r.powerCut("after it")); err != nil {
			return err
		}
		restarted := &attempt{image: r.kill("after it")}
		if err := s.live(restarted, start%3, nil); err != nil {
			return err
		}
		if err := s.recover(restarted.powerCut("later")); err != nil {
			return err
		}
	}
}

// flipEverywhere damages one bit after each power cut. Recovery must be exact, or name the file.
func (s *simulator) flipEverywhere() (refusals int, err error) {
	images, err := s.images(s.fresh(), s.steps, (*attempt).powerCut, (*attempt).powerCut)
	if err != nil {
		return 0, err
	}
	random := rand.New(rand.NewPCG(s.seed, 1))
	for i, image := range images {
		path, bit := pickBit(image.disk, random)
		if path == "" || !s.tries(i) {
			continue
		}
		image.disk.FlipBit(path, bit)
		image.story += fmt.Sprintf(", bit %d flipped in file %s", bit, strings.TrimLeft(filepath.Base(path), "0"))
		switch err := s.recover(image); {
		case errors.Is(err, crossbook.ErrCorrupt) && strings.Contains(err.Error(), path):
			refusals++
		case err != nil:
			return refusals, err
		}
	}
	return refusals, nil
}

// pickBit returns a bit of one of the files that have any, or no path.
func pickBit(d *faulty.Disk, random *rand.Rand) (path string, bit int64) {
	names, _ := d.List(storeDir)
	for _, i := range random.Perm(len(names)) {
		path = filepath.Join(storeDir, names[i])
		file, _ := d.Open(path, disk.ReadOnly)
		if size, _ := file.Size(); size > 0 {
			return path, random.Int64N(8 * size)
		}
	}
	return "", 0
}
