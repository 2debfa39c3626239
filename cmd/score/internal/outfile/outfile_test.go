package outfile

import (
	"compress/gzip"
	"errors"
	"io"
	"maps"
	"os"
	"runtime"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// expect checks the name and content of everything in the working folder.
func expect(t *testing.T, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	must(t, err)
	got := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(entry.Name())
		must(t, err)
		got[entry.Name()] = string(content)
	}
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

// eachKind runs f with both kinds of draft, in a folder with one file, "old".
func eachKind(t *testing.T, f func(*testing.T, *Set)) {
	for name, alwaysName := range map[string]bool{"default": false, "named": true} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			must(t, os.WriteFile("old", []byte("earlier"), 0o640))
			f(t, &Set{alwaysName: alwaysName})
		})
	}
}

func TestCommit(t *testing.T) {
	eachKind(t, func(t *testing.T, s *Set) {
		before, err := os.Stat("old")
		must(t, err, s.Add("old", text("a")), s.Add("new", text("b")), s.Add("", nil), s.Add(os.DevNull, text("c")))
		expect(t, map[string]string{"old": "earlier"})
		must(t, s.Commit())
		expect(t, map[string]string{"old": "a", "new": "b"})
		if after, err := os.Stat("old"); err != nil || after.Mode() != before.Mode() {
			t.Errorf("the mode %v was not kept (%v)", before.Mode(), err)
		}
	})
}

func TestFailureReplacesNothing(t *testing.T) {
	eachKind(t, func(t *testing.T, s *Set) {
		failure := errors.New("failure")
		must(t, s.Add("old", text("a")), s.Add("new", func(w io.Writer) error {
			return errors.Join(text(strings.Repeat("b", 1<<20))(w), failure)
		}))
		if err := s.Commit(); !errors.Is(err, failure) {
			t.Errorf("Commit = %v", err)
		}
		expect(t, map[string]string{"old": "earlier"})
	})
}

// The first file has a second link, and so is copied into. The second cannot be.
func TestLateFailureReplacesNothing(t *testing.T) {
	eachKind(t, func(t *testing.T, s *Set) {
		must(t, os.WriteFile("gone", nil, 0o600), os.WriteFile("plain", []byte("earlier"), 0o600))
		if err := errors.Join(os.Link("old", "link"), os.Link("gone", "other")); err != nil {
			t.Skip(err)
		}
		must(t, s.Add("plain", text("a")), s.Add("old", text("longer than before")), s.Add("gone", text("b")),
			s.Add(os.DevNull, func(io.Writer) error { return os.Remove("gone") }))
		if s.Commit() == nil {
			t.Error("Commit succeeded")
		}
		expect(t, map[string]string{"plain": "earlier", "old": "earlier", "link": "earlier", "other": ""})
	})
}

func TestAbandonWhileWriting(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be removed")
	}
	eachKind(t, func(t *testing.T, s *Set) {
		must(t, s.Add("old", func(io.Writer) error {
			s.Abandon()
			expect(t, map[string]string{"old": "earlier"})
			return nil
		}))
		if s.Commit() == nil {
			t.Error("Commit succeeded")
		}
		expect(t, map[string]string{"old": "earlier"})
	})
}

func TestLinksAreFollowed(t *testing.T) {
	eachKind(t, func(t *testing.T, s *Set) {
		if err := errors.Join(os.Symlink("old", "link"), os.Symlink("new", "dangling")); err != nil {
			t.Skip(err)
		}
		must(t, s.Add("link", text("a")), s.Add("dangling", text("b")))
		if err := s.Add("./old", nil); !errors.Is(err, ErrClash) {
			t.Errorf("a second name for one file: %v", err)
		}
		must(t, s.Commit())
		expect(t, map[string]string{"old": "a", "link": "a", "new": "b", "dangling": "b"})
	})
}

func TestBadPaths(t *testing.T) {
	eachKind(t, func(t *testing.T, s *Set) {
		s.Protect("old", "absent", "-")
		for path, want := range map[string]string{
			"./old": "both an input and an output", ".": "it is a folder", "absent/out": "folder does not exist",
			"absent/": "folder does not exist", "old/out": "cannot write old/out",
		} {
			if err := s.Add(path, nil); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("Add(%q) = %v, want %q", path, err, want)
			}
		}
	})
}

func TestGzip(t *testing.T) {
	eachKind(t, func(t *testing.T, s *Set) {
		must(t, s.Add("out.gz", text("packed")), s.Commit())
		content, err := os.ReadFile("out.gz")
		must(t, err)
		r, err := gzip.NewReader(strings.NewReader(string(content)))
		must(t, err)
		if got, err := io.ReadAll(r); err != nil || string(got) != "packed" {
			t.Errorf("unpacked %q, %v", got, err)
		}
	})
}
