package atomicfile

import (
	"cmp"
	"context"
	"crypto/rand"
	"os"
	"path/filepath"
	"sync"
)

// draft is a file on its way to its place. Where the system allows it, it has
// no name until it is whole, so that not even a killed process leaves it behind.
type draft struct {
	file  *os.File
	name  string // beside the target
	named bool   // the file had that name from the start
}

// drafts are those of the process. The lock is held whenever a name is made or removed.
var drafts = struct {
	sync.Mutex
	open        map[*draft]bool
	abandoned   bool
	alwaysNamed bool // for tests
}{open: map[*draft]bool{}}

// Abandon removes what unfinished writes have written, and makes them and all
// later ones fail. It is for a process that exits without waiting for them.
func Abandon() {
	drafts.Lock()
	defer drafts.Unlock()
	drafts.abandoned = true
	for d := range drafts.open {
		d.remove()
	}
}

func newDraft(target string) (d *draft, err error) {
	drafts.Lock()
	defer drafts.Unlock()
	if drafts.abandoned {
		return nil, context.Canceled
	}
	d = &draft{name: filepath.Join(filepath.Dir(target), ".rmdp-"+rand.Text())}
	if !drafts.alwaysNamed {
		d.file = createNameless(filepath.Dir(target))
	}
	d.named = d.file == nil
	if d.named {
		d.file, err = os.OpenFile(d.name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return nil, err
		}
	}
	drafts.open[d] = true
	return d, nil
}

// commit puts the draft in the target's place.
func (d *draft) commit(target string) error {
	err := d.file.Sync()
	drafts.Lock()
	defer drafts.Unlock()
	if drafts.abandoned {
		return context.Canceled
	}
	if err == nil && !d.named {
		err = link(d.file, d.name)
	}
	err = cmp.Or(err, d.file.Close())
	if err == nil {
		err = os.Rename(d.name, target)
	}
	return err
}

// discard removes what is left of a draft, committed or not.
func (d *draft) discard() {
	drafts.Lock()
	defer drafts.Unlock()
	d.remove()
}

func (d *draft) remove() {
	delete(drafts.open, d)
	d.file.Close()
	_ = os.Remove(d.name) // the name may not exist yet, or any more
}
