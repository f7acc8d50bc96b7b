// Package storetest checks that an implementation of [crossbook.Store] keeps its contract.
//
//	func TestConformance(t *testing.T) {
//		storetest.Run(t, func(t *testing.T) storetest.Opener {
//			dir := t.TempDir()
//			return func() (crossbook.Store, error) { return crossbook.OpenFileStore(dir) }
//		})
//	}
//
// Run it with the race detector too. It cannot cut the power, so whether an Append is really
// durable is for the Store's own tests to show.
package storetest

import (
	"testing"
	"time"

	"github.com/crossbook-go/crossbook"
)

// Opener opens a new handle on the same storage each time that it is called. The suite closes
// every handle.
//
// Some checks open a second handle while the first is in use. A Store that allows only one returns
// [crossbook.ErrLocked], from the Opener or from the second handle's Append.
type Opener func() (crossbook.Store, error)

// Run checks each part of the contract in a subtest of its own. It calls newStorage once in each,
// to make empty storage, which newStorage should remove with t.Cleanup.
func Run(t *testing.T, newStorage func(t *testing.T) Opener) {
	t.Helper()
	for _, c := range checks {
		t.Run(c.name, func(t *testing.T) { c.run(newSubject(t, newStorage(t), time.Minute)) })
	}
}

var checks = []struct {
	name string
	run  func(*subject)
}{
	{"StartsEmpty", startsEmpty},
	{"ReadsFromAnyNumber", readsFromAnyNumber},
	{"KeepsAnyBytes", keepsAnyBytes},
	{"KeepsLargeNumbers", keepsLargeNumbers},
	{"KeepsLargeBatches", keepsLargeBatches},
	{"ReadsLongJournals", readsLongJournals},
	{"CopiesTheCallersBuffer", copiesTheCallersBuffer},
	{"FencesMisplacedBatches", fencesMisplacedBatches},
	{"StopsReadingWhenAsked", stopsReadingWhenAsked},
	{"SurvivesEndedContexts", survivesEndedContexts},
	{"SurvivesReopening", survivesReopening},
	{"ClosesTwice", closesTwice},

	{"KeepsTheNewestSnapshots", keepsTheNewestSnapshots},
	{"ReplacesSnapshots", replacesSnapshots},
	{"KeepsLargeSnapshots", keepsLargeSnapshots},
	{"HidesUnfinishedSnapshots", hidesUnfinishedSnapshots},
	{"ForgetsFailedSnapshots", forgetsFailedSnapshots},
	{"ReturnsTheReadersError", returnsTheReadersError},
	{"PrunesNothingWithoutASnapshot", prunesNothingWithoutASnapshot},
	{"PrunesNoFurtherThanAsked", prunesNoFurtherThanAsked},
	{"PrunesOnlyWhatASnapshotCovers", prunesOnlyWhatASnapshotCovers},
	{"PrunesToTheEnd", prunesToTheEnd},

	{"AllowsCallsInsideRead", allowsCallsInsideRead},
	{"AllowsCallsInsideSnapshots", allowsCallsInsideSnapshots},
	{"LetsOneOfManyWritersWin", letsOneOfManyWritersWin},
	{"WorksConcurrently", worksConcurrently},
	{"SharesWithASecondHandle", sharesWithASecondHandle},
	{"FencesBetweenHandles", fencesBetweenHandles},
}
