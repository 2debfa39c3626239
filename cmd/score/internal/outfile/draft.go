package outfile

import (
	"crypto/rand"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
)

var errAbandoned = errors.New("the run was stopped")

// open starts o's draft, without a name if the system can: such a file goes
// with its process, however that ends.
func (s *Set) open(o *output) (err error) {
	mode := os.FileMode(0o666)
	if o.old != nil {
		mode = 0o600 // until it has the permissions of the file
	}
	if !s.alwaysName {
		if o.draft = openUnnamed(filepath.Dir(o.path), mode); o.draft != nil {
			return nil
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.abandoned {
		return errAbandoned
	}
	return s.name(o, func(name string) error {
		o.draft, err = os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
		return err
	})
}

// name has create make a hidden file beside o's path, and records it as the draft.
// The caller holds the lock.
func (s *Set) name(o *output, create func(name string) error) error {
	name := filepath.Join(filepath.Dir(o.path), ".score-"+rand.Text())
	if err := create(name); err != nil {
		return err
	}
	o.draftName, s.drafts = name, append(s.drafts, name)
	return nil
}

func (s *Set) writeDraft(o *output) error {
	if err := s.open(o); err != nil {
		return err
	}
	o.keep = o.old != nil && !standIn(o.draft, o.path)
	if err := o.writeTo(o.draft); err != nil {
		return err
	}
	return o.draft.Sync()
}

// publish replaces the files by their drafts. All that needs room on a disk is done
// for every file before the first is replaced. Abandon waits for it.
func (s *Set) publish(files []*output) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer func() {
		for _, o := range files {
			o.shrink()
		}
	}()
	if err := each(files, s.reserve); err != nil {
		return err
	}
	return each(files, (*output).replace)
}

// reserve takes the room that replacing o's file needs.
func (s *Set) reserve(o *output) error {
	switch {
	case s.abandoned:
		return errAbandoned
	case o.keep:
		return o.grow()
	case o.draftName == "":
		if err := s.name(o, func(name string) error { return link(o.draft, name) }); err != nil {
			return err
		}
	}
	if o.old == nil {
		return o.draft.Close() // Windows renames no open file.
	}
	return nil
}

func (o *output) replace() error {
	if !o.keep {
		err := os.Rename(o.draftName, o.path)
		if err == nil || o.old == nil {
			return err
		}
		// A file that is mounted on its own can only be written.
		if err := o.grow(); err != nil {
			return err
		}
	}
	return o.overwrite()
}

// grow opens the file itself, and appends the part of the draft that lies beyond
// its end. So a full disk costs nothing of what the file held.
func (o *output) grow() error {
	f, err := os.OpenFile(o.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if o.before, err = f.Seek(0, io.SeekEnd); err != nil {
		return errors.Join(err, f.Close())
	}
	o.target = f
	_, err = io.Copy(f, io.NewSectionReader(o.draft, o.before, math.MaxInt64-o.before))
	return err
}

// shrink undoes grow, unless overwrite has followed it. There is nothing to do
// about a failure here.
func (o *output) shrink() {
	if o.target != nil {
		_, _ = o.target.Truncate(o.before), o.target.Close()
		o.target = nil
	}
}

// overwrite copies the rest of the draft into the file, after grow.
func (o *output) overwrite() (err error) {
	f := o.target
	o.target = nil
	defer func() { err = errors.Join(err, f.Close()) }()
	size, err := o.draft.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if _, err := io.Copy(io.NewOffsetWriter(f, 0), io.NewSectionReader(o.draft, 0, o.before)); err != nil {
		return err
	}
	return errors.Join(f.Truncate(size), f.Sync())
}

// discard drops what is left of the drafts. There is nothing to do about a
// failure here, and a published draft is already gone.
func discard(outputs ...*output) {
	for _, o := range outputs {
		if o.draft != nil {
			_ = o.draft.Close()
		}
		if o.draftName != "" {
			_ = os.Remove(o.draftName)
		}
		o.draft, o.draftName = nil, ""
	}
}

// Abandon removes the drafts and lets no more files be replaced. It may be
// called from any goroutine, in a process that is about to end.
func (s *Set) Abandon() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.abandoned = true
	for _, name := range s.drafts {
		_ = os.Remove(name)
	}
}
