// Package outfile writes the outputs of one run so that its files are replaced
// whole and together or not at all, nobody gains or loses access to them, and a
// bad path is found before the work starts.
package outfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// ErrClash reports an output that is also an input or another output.
var ErrClash = errors.New("each file needs a path of its own")

// A Set is the outputs of one run. The zero value is empty and ready to use.
type Set struct {
	inputs     []fs.FileInfo
	outputs    []*output
	alwaysName bool // lets tests take the path of systems without unnamed files

	mu        sync.Mutex // guards the fields below
	drafts    []string   // every name that a draft has had
	abandoned bool
}

type output struct {
	name  string // as the user wrote it
	write func(io.Writer) error

	// A file is drafted beside path, which has no links in it, and renamed.
	path      string
	old       fs.FileInfo // what is being replaced, if anything
	draft     *os.File
	draftName string   // empty while the draft has no name
	keep      bool     // The file stays, and the draft is copied into it.
	target    *os.File // the file itself, while the draft is being copied
	before    int64    // the size that target had

	// Anything else is written in place: to stream, or else to the device name.
	stream *os.File
}

// Protect makes later calls of Add refuse to overwrite these files.
func (s *Set) Protect(paths ...string) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			s.inputs = append(s.inputs, info)
		}
	}
}

// Add checks that name can be written, and keeps write for Commit to call. The
// name "-" is standard output, and "" is no output. A name that ends in .gz or
// .zst is compressed.
func (s *Set) Add(name string, write func(io.Writer) error) error {
	if name == "" {
		return nil
	}
	o := &output{name: name, write: write}
	if err := o.resolve(); err != nil {
		return o.explain(err)
	}
	for _, input := range s.inputs {
		if os.SameFile(input, o.old) {
			return fmt.Errorf("%s is both an input and an output; %w", name, ErrClash)
		}
	}
	for _, other := range s.outputs {
		if o.clashes(other) {
			return fmt.Errorf("two outputs go to %s; %w", o.title(), ErrClash)
		}
	}
	s.outputs = append(s.outputs, o)
	if o.path == "" {
		return nil
	}
	defer discard(o)
	return o.explain(s.open(o))
}

func (o *output) clashes(other *output) bool {
	if o.stream == os.Stdout || o.stream == os.Stderr {
		return o.stream == os.Stdout && other.stream == os.Stdout
	}
	return o.path != "" && o.path == other.path || os.SameFile(o.old, other.old) && o.old.Mode().IsRegular()
}

// resolve finds out what the name stands for.
func (o *output) resolve() error {
	if o.name == "-" {
		o.stream = os.Stdout
		return nil
	}
	info, err := os.Stat(o.name)
	if errors.Is(err, fs.ErrNotExist) {
		o.path, err = follow(o.name)
		return err
	}
	if err != nil {
		return err
	}
	if info.IsDir() {
		return errors.New("it is a folder")
	}
	o.old = info
	// Renaming over /dev/stdout would replace the file that it is sent to.
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if open, err := stream.Stat(); err == nil && os.SameFile(open, info) && !isNull(info) {
			o.stream = stream
			return nil
		}
	}
	if !info.Mode().IsRegular() {
		return nil
	}
	path, err := follow(o.name)
	if err != nil {
		return err
	}
	// Only the descriptor knows where its opener wants the next bytes.
	if fd, ok := ownDescriptor(path); ok {
		o.stream = os.NewFile(fd, o.name)
		_, err := o.stream.Write(nil) // fails if it is not open for writing
		return err
	}
	// A rename would ignore the file's own permissions.
	probe, err := os.OpenFile(o.name, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	o.path = path
	return probe.Close()
}

// ownDescriptor returns the open file of this process that path stands for, if
// any. The folder of path has no links in it.
func ownDescriptor(path string) (fd uintptr, ok bool) {
	dir, base := filepath.Split(path)
	n, err := strconv.ParseUint(base, 10, 31)
	own := dir == "/dev/fd/" || strings.HasPrefix(dir, fmt.Sprintf("/proc/%d/", os.Getpid())) && strings.HasSuffix(dir, "/fd/")
	return uintptr(n), own && err == nil
}

func isNull(info fs.FileInfo) bool {
	null, err := os.Stat(os.DevNull)
	return err == nil && os.SameFile(null, info)
}

// follow returns the absolute path that name leads to, which need not exist.
// The caller has made sure that the links form no loop.
func follow(name string) (string, error) {
	dir, base := filepath.Split(name)
	dir, err := filepath.EvalSymlinks(dir + ".")
	if errors.Is(err, fs.ErrNotExist) {
		return "", errors.New("its folder does not exist")
	}
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, base)
	target, err := os.Readlink(path)
	if _, isDescriptor := ownDescriptor(path); err != nil || isDescriptor {
		return filepath.Abs(path)
	}
	if !filepath.IsAbs(target) {
		target = dir + string(filepath.Separator) + target
	}
	return follow(target)
}

// Drop forgets the outputs whose names f picks.
func (s *Set) Drop(f func(name string) bool) {
	s.outputs = slices.DeleteFunc(s.outputs, func(o *output) bool { return f(o.name) })
}

// Commit writes every output, and replaces no file unless all can be written.
//
// What goes to a device or stream cannot be taken back, so it waits until the
// files are drafted, and standard output until the devices are written. Pipes come
// after the files: one fails only if its reader leaves early, which should cost no
// file.
func (s *Set) Commit() error {
	defer discard(s.outputs...)
	var files, devices, streams, pipes []*output
	for _, o := range s.outputs {
		switch {
		case o.path != "":
			files = append(files, o)
		case o.isPipe():
			pipes = append(pipes, o)
		case o.stream == os.Stdout:
			streams = append(streams, o)
		default:
			devices = append(devices, o)
		}
	}
	if err := each(files, s.writeDraft); err != nil {
		return err
	}
	if err := each(append(devices, streams...), (*output).writeInPlace); err != nil {
		return err
	}
	if err := s.publish(files); err != nil {
		return err
	}
	return each(pipes, (*output).writeInPlace)
}

// each takes a step for the outputs in turn, up to the first failure.
func each(outputs []*output, step func(*output) error) error {
	for _, o := range outputs {
		if err := step(o); err != nil {
			return o.explain(err)
		}
	}
	return nil
}

func (o *output) isPipe() bool {
	info := o.old
	if o.stream != nil {
		info, _ = o.stream.Stat() // Writing reports what is wrong.
	}
	return info != nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0
}

func (o *output) writeInPlace() error {
	if o.stream != nil {
		return o.writeTo(o.stream)
	}
	device, err := os.OpenFile(o.name, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(o.writeTo(device), device.Close())
}

// writeTo buffers, and so reports the write errors that o.write does not check.
func (o *output) writeTo(f *os.File) error {
	var w io.Writer = f
	finish := func() error { return nil }
	if _, compression := Suffixes(o.name); compression != "" {
		packer, err := packers[compression](f)
		if err != nil {
			return err
		}
		w, finish = packer, packer.Close
	}
	buffer := bufio.NewWriterSize(w, 1<<18)
	if err := o.write(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	return finish()
}

func (o *output) title() string {
	if o.name == "-" {
		return "standard output"
	}
	return o.name
}

// explain words err in terms of the user's path rather than the draft's.
func (o *output) explain(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", o.title(), err)
}
