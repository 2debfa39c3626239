package container

import (
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strings"

	"github.com/scorekernel/scorekernel/internal/reading/text"
)

const (
	workbookPart = "xl/workbook.xml"

	// Excel's own limits.
	sheetRows, sheetColumns = 1 << 20, 1 << 14
	// marginRows are searched for the first and the last column in use.
	marginRows = 100
)

// A part is an XML file of a workbook, read element by element.
type part struct {
	*xml.Decoder
	stream *text.Stream
}

func openPart(z *Zip, name string) (part, error) {
	s, err := z.Open(name)
	return part{xml.NewDecoder(s), s}, err
}

// scan calls start for each element and chars for each run of text, with the name
// of the element that it is in, up to the end of an element called until. It
// returns io.EOF at the end of the part. Phonetic hints are left out.
func (p part) scan(until string, start func(xml.StartElement) error, chars func(in string, data []byte)) error {
	for in, hint := "", false; ; {
		token, err := p.RawToken() // unlike Token, it keeps no stack for a deep file to fill
		if errors.Is(err, io.EOF) {
			return err
		}
		switch t := token.(type) {
		case xml.StartElement:
			in, hint, err = t.Name.Local, hint || t.Name.Local == "rPh", start(t)
		case xml.CharData:
			if chars != nil && !hint {
				chars(in, t)
			}
		case xml.EndElement:
			if in, hint = "", hint && t.Name.Local != "rPh"; t.Name.Local == until {
				return nil
			}
		}
		if err != nil {
			return p.stream.Explain("Excel", err)
		}
	}
}

func attr(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// eachElement calls f with each element of the part, and reads on to its checksum.
func eachElement(z *Zip, name, root string, f func(xml.StartElement), chars func(string, []byte)) error {
	p, err := openPart(z, name)
	if err != nil {
		return err
	}
	if err = p.scan(root, func(e xml.StartElement) error { f(e); return nil }, chars); err == nil {
		_, err = io.Copy(io.Discard, p.stream)
	}
	return p.stream.Explain("Excel", err)
}

// enterWorkbook turns the chosen sheet into text with tabs between the cells.
func (f *File) enterWorkbook(z *Zip) error {
	var shared sharedStrings
	var dates dateStyles
	paths, sharedPath, stylePath := map[string]string{}, "", ""
	err := eachElement(z, "xl/_rels/workbook.xml.rels", "Relationships", func(e xml.StartElement) {
		target, rooted := strings.CutPrefix(attr(e, "Target"), "/")
		if !rooted {
			target = path.Join("xl", target)
		}
		switch path.Base(attr(e, "Type")) {
		case "worksheet":
			paths[attr(e, "Id")] = target
		case "sharedStrings":
			sharedPath = target
		case "styles":
			stylePath = target
		}
	}, nil)
	if err == nil && sharedPath != "" {
		err = shared.read(z, sharedPath)
	}
	if err == nil && z.Has(stylePath) {
		err = dates.read(z, stylePath)
	}
	if err != nil {
		return err
	}
	var listed []xml.StartElement
	err = eachElement(z, workbookPart, "workbook", func(e xml.StartElement) {
		dates.from1904 = dates.from1904 || attr(e, "date1904") == "1" || attr(e, "date1904") == "true"
		if e.Name.Local == "sheet" && len(listed) < len(paths) && paths[attr(e, "id")] != "" {
			listed = append(listed, e.Copy())
		}
	}, nil)
	if err != nil {
		return err
	}
	var names []string
	var ranks []int
	var sheets []*sheet
	for _, e := range listed {
		s := &sheet{path: paths[attr(e, "id")], shared: &shared, dates: &dates, notes: f.notes}
		if err := s.findMargins(z); err != nil {
			return err
		}
		rank := 1 + rankName(attr(e, "name"))
		if strings.HasSuffix(strings.ToLower(attr(e, "state")), "hidden") {
			rank = 0
		} else if s.width == 1 { // remarks, unless there is nothing else
			rank = 1
		}
		if s.width > 0 {
			names, ranks, sheets = append(names, attr(e, "name")), append(ranks, rank), append(sheets, s)
		}
	}
	k, err := f.Choose("sheet with cells", names, func(k int) int { return ranks[k] })
	if err != nil {
		return err
	}
	if err = sheets[k].findMerges(z); err == nil {
		sheets[k].part, err = openPart(z, sheets[k].path)
	}
	f.Stream, f.Sep = f.Part("Excel", sheets[k]), '\t'
	return err
}

// sharedStrings are the texts that cells refer to by number.
type sharedStrings struct {
	text   []byte
	starts []int
}

func (s *sharedStrings) read(z *Zip, name string) error {
	const copies = 4 // that a growing slice leaves
	allowance := z.archive.Allowance()
	err := eachElement(z, name, "sst", func(e xml.StartElement) {
		if e.Name.Local == "si" && allowance.Charge(8*copies) == nil {
			s.starts = append(s.starts, len(s.text))
		}
	}, func(in string, data []byte) {
		if in == "t" && allowance.Charge(copies*float64(len(data))) == nil {
			s.text = append(s.text, data...)
		}
	})
	s.starts = append(s.starts, len(s.text))
	return err
}

func (s *sharedStrings) at(number []byte) ([]byte, error) {
	k, ok := text.Whole(number)
	if !ok || k >= int64(len(s.starts)-1) {
		return nil, text.Malformed("a cell refers to the text %s, which the workbook lacks", text.Quote(number))
	}
	return s.text[s.starts[k]:s.starts[k+1]], nil
}
