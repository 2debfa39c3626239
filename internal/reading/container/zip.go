package container

import (
	"archive/zip"
	"errors"
	"slices"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

// A Zip is an open zip archive.
type Zip struct {
	Names   []string // of its files
	files   []*zip.File
	archive *text.Stream
}

// Has reports whether the archive holds a file of that name.
func (z *Zip) Has(name string) bool { return slices.Contains(z.Names, name) }

// Open returns the bytes of the named file. Their checksum is tested at their end.
func (z *Zip) Open(name string) (*text.Stream, error) {
	k := slices.Index(z.Names, name)
	if k < 0 {
		return nil, text.Malformed("the archive lacks %s", text.Quote(name))
	}
	const encrypted = 1
	r, err := z.files[k].Open() // it holds only memory, and so needs no Close
	if z.files[k].Flags&encrypted != 0 || errors.Is(err, zip.ErrAlgorithm) {
		return nil, text.Errorf(text.ErrUnsupported, "%s is encrypted, or compressed by another method than deflate; extract it first", text.Quote(name))
	}
	if err != nil {
		return nil, z.archive.Explain("zip", err)
	}
	return z.archive.Member("zip", r)
}

func (f *File) enterZip() error {
	data, err := f.Random()
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(data, data.Size())
	if errors.Is(err, zip.ErrFormat) {
		err = text.Malformed("the zip archive, Excel workbook or .npz file has no list of contents; it is cut short or damaged")
	}
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no name is used as a path
		return f.Explain("zip", err)
	}
	z := &Zip{archive: f.Stream}
	for _, file := range archive.File {
		if !file.FileInfo().IsDir() {
			z.Names, z.files = append(z.Names, file.Name), append(z.files, file)
		}
	}
	switch {
	case z.Has(workbookPart):
		return f.enterWorkbook(z)
	case z.Has("[Content_Types].xml"), z.Has("mimetype") && z.Has("content.xml"):
		return text.Errorf(text.ErrUnsupported, "this is an Office or OpenDocument file, but no .xlsx workbook; save the sheet as .xlsx or CSV")
	case z.Has("format.npy") && z.Has("shape.npy"), z.Has("indptr.npy"), z.Has("adj_indptr.npy"), z.Has("adj_matrix.indptr.npy"):
		f.Zip = z
		return nil
	}
	k, err := f.chooseMember(z.Names)
	if err != nil {
		return err
	}
	f.Name = z.Names[k]
	f.Stream, err = z.Open(f.Name)
	return err
}
