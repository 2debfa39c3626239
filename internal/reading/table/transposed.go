package table

// A Transposed is the layout of a table with a row of sources above a row of
// targets, and perhaps one of weights.
type Transposed struct {
	Titles int // rows
	Start  int // the offset of the sources
	Named  int // 1 if each row starts with its number, else 0
	// Likely reports that the rows do look like that.
	Likely bool
}

// LayOutTransposed passes over titles and the column numbers of pandas.
func LayOutTransposed(s *Sample) (t Transposed) {
	rows := s.Rows
	width, _ := rows.Width()
	for t.Start = s.Start; len(rows) > 2 && t.Titles < MaxTitles && 2*rows[0].Filled() < width; t.Titles++ {
		t.Start, rows = rows[0].End, rows[1:]
	}
	if len(rows) > 2 && width >= FewRows {
		if rows[0].Cell(0) == "" {
			t.Named = 1
		}
		if IsCounter(rows[0].Cells[t.Named:]) && rows[0].Cell(t.Named) == "0" {
			t.Start, rows = rows[0].End, rows[1:]
		}
	}
	if _, even := rows.Width(); s.Whole && len(rows) >= 2 && len(rows) <= 3 && even == len(rows) && len(rows[0].Cells) >= FewRows {
		from, to := rows[0].Cells[t.Named:], rows[1].Cells[t.Named:]
		t.Likely = len(Distinct(from)) < len(from) && Overlap(from, to) > 2 && MostlyNumbers(from) == MostlyNumbers(to)
	}
	return t
}
