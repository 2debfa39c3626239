// Package container finds the one file of interest inside zip and tar archives,
// and the one sheet of an Excel workbook. It writes nothing to disk.
package container

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"os"
	"path"
	"regexp"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

const (
	maxNesting = 4       // archives within archives
	maxMembers = 1 << 16 // files in a tar archive
)

// A File is a stream of bytes that is no archive.
type File struct {
	*text.Stream
	// Name is that of the innermost file, whose extension hints at its format.
	Name string
	// Sep is the separator of a sheet, which is given as delimited text, or 0.
	Sep byte
	// Zip is set if the file is an archive after all: one that holds a sparse
	// matrix as several NumPy arrays.
	Zip *Zip

	picks []string // the members that the user named, not yet used
	notes *text.Notes
}

// An Origin is where the bytes of a file come from.
type Origin struct {
	io.Reader
	Name  string
	picks []string // the members of it that are meant, from the outside in
}

// Open takes the compression off the file, and goes into any archives until it finds one.
func (from Origin) Open(a *text.Allowance, progress func(int64), notes *text.Notes) (f *File, err error) {
	f = &File{Name: from.Name, picks: from.picks, notes: notes}
	if f.Stream, err = text.NewStream(a, from.Reader, progress); err != nil {
		return nil, err
	}
	for range maxNesting + 1 {
		switch head := f.Signature(); {
		case f.Zip != nil || f.Sep != 0:
			return f, nil
		case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
			err = f.enterZip()
		case len(head) > 262 && string(head[257:262]) == "ustar" && bytes.IndexByte(head[:257], 0) >= 0:
			err = f.enterTar()
		default:
			return f, nil
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, text.Errorf(text.ErrLimit, "archives are nested deeper than the limit of %d", maxNesting)
}

// Unpicked returns an error if the user named a member that nothing held.
func (f *File) Unpicked() error {
	if len(f.picks) > 0 {
		return text.Malformed("there is no member, sheet or variable %s", text.Quote(f.picks[0]))
	}
	return nil
}

// Choose returns the one of several names, of things called what, that the user
// named, or else the only one of the highest rank. Rank 0 is never chosen.
func (f *File) Choose(what string, names []string, rank func(k int) int) (int, error) {
	var best []string
	choice, top := 0, 1
	for k, name := range names {
		if len(f.picks) > 0 && (name == f.picks[0] || strings.HasSuffix(name, "/"+f.picks[0])) {
			f.picks = f.picks[1:]
			return k, nil
		}
		if r := rank(k); r > top {
			choice, top, best = k, r, []string{name}
		} else if r == top {
			choice, best = k, append(best, name)
		}
	}
	switch {
	case len(names) == 0:
		return 0, text.Malformed("it holds no %s", what)
	case len(f.picks) > 0 && len(best) != 1:
		return 0, text.Malformed("no %s %s among %s", what, text.Quote(f.picks[0]), text.QuoteAll(names))
	case len(best) == 0:
		return 0, text.Errorf(text.ErrUnsupported, "no %s among %s looks like a network or a matrix; name one as FILE:NAME", what, text.QuoteAll(names))
	case len(best) > 1:
		return 0, text.Errorf(text.ErrAmbiguous, "more than one %s could be meant: %s; name one as FILE:NAME", what, text.QuoteAll(best))
	case len(names) > 1:
		f.notes.Notice("the %s %s is read; FILE:NAME names another of %s", what, text.Quote(best[0]), text.QuoteAll(names))
	}
	return choice, nil
}

var (
	packing = regexp.MustCompile(`(\.(gz|bz2|zstd?))+$`)
	// The names of what comes with a network, and of what surely is one.
	paperwork = regexp.MustCompile(`^(\.|read[ _]?me|licen[cs]e|copying|notice|citation|changelog|(meta|ent|rel)\.)|` +
		`\.(md|rst|html?|pdf|docx?|rtf|bib|tex|png|jpe?g|gif|svg|json|ya?ml|py|r|m|sh|ipynb|names|md5|sha256)$`)
	ofNodes = regexp.MustCompile(`node|vertex|vertices|label|attribut|feature|community|communities|notes?\b|_(b|x|coord)\.mtx$`)
	ofEdges = regexp.MustCompile(`edge|link|adj|^out\.|\.(mtx|gml|graphml|gexf|net|paj|graph|metis|sif|npz|mat)$`)
)

// Extension returns a file's extension in lower case, under any of compression.
func Extension(name string) string {
	return path.Ext(packing.ReplaceAllString(strings.ToLower(name), ""))
}

// rankName rates a member or a sheet by how much its name suggests a network.
func rankName(name string) int {
	base := packing.ReplaceAllString(strings.ToLower(path.Base(name)), "")
	switch {
	case paperwork.MatchString(base) || strings.Contains(name, "__MACOSX/"):
		return 0
	case ofNodes.MatchString(base) && !strings.Contains(base, "edge"):
		return 1
	case ofEdges.MatchString(base):
		return 3
	}
	return 2
}

func (f *File) chooseMember(names []string) (int, error) {
	return f.Choose("file", names, func(k int) int { return rankName(names[k]) })
}

// enterTar reads the archive twice: for the names, and up to the chosen file.
func (f *File) enterTar() error {
	rewind, err := f.Rewinder()
	if err != nil {
		return err
	}
	var names []string
	walk := func(last int) (*text.Stream, error) {
		s, err := rewind()
		if err != nil {
			return nil, err
		}
		archive := tar.NewReader(s)
		for names = nil; len(names) <= maxMembers; {
			header, err := archive.Next()
			switch {
			case errors.Is(err, io.EOF) && last < 0:
				_, err = io.Copy(io.Discard, s) // to the checksum of any compression
				return nil, err
			case err != nil:
				return nil, s.Explain("tar", err)
			case header.Typeflag == tar.TypeReg && len(names) == last:
				return s.Member("tar", archive)
			case header.Typeflag == tar.TypeReg:
				names = append(names, header.Name[:min(len(header.Name), 1024)])
			}
		}
		return nil, text.Errorf(text.ErrLimit, "the archive has more files than the limit of %d", maxMembers)
	}
	if _, err := walk(-1); err != nil {
		return err
	}
	k, err := f.chooseMember(names)
	if err != nil {
		return err
	}
	f.Name = names[k]
	f.Stream, err = walk(k)
	return err
}

// WithFile calls read with the longest part of FILE:NAME:... that is the path of a file, and
// the names after it. Its errors leave out the path.
func WithFile(path string, read func(Origin) error) error {
	var picks []string
	for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], ':') {
		if _, err := os.Stat(path[:end]); err == nil {
			path, picks = path[:end], strings.Split(path[end:], ":")[1:]
			break
		}
	}
	file, err := os.Open(path)
	if err == nil {
		defer file.Close() //nolint:errcheck // nothing was written
		err = read(Origin{file, path, picks})
	}
	if e, ok := err.(*os.PathError); ok { //nolint:errorlint // a wrapped one has its context already
		return e.Err
	}
	return err
}
