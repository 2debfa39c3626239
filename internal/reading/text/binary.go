package text

import "bytes"

// refuseBinary names the binary formats that people bring, with the way out.
func refuseBinary(head []byte) error {
	const (
		excel   = "save the sheet as .xlsx or CSV"
		picture = "a picture, not a network"
	)
	for _, f := range []struct {
		magic, inside, cause string
	}{
		{"MATLAB ", "MAT-file", "a MATLAB file, not a table in text; export it with writematrix"},
		{"\x93NUMPY", "", "a NumPy file, not a table in text; export it with numpy.savetxt"},
		{"\x00\x12\x7b\x50", "", "a PETSc matrix, which only eigen and svd read; view it with the format ascii_matrixmarket"},
		{"\xd0\xcf\x11\xe0", "", "an Excel 97-2003 workbook or other Office file; " + excel},
		{"\xfd7zXZ", "", "compressed with xz; pipe it through xz -dc"},
		{"\x04\x22\x4d\x18", "", "compressed with lz4; pipe it through lz4 -dc"},
		{"7z\xbc\xaf", "", "a 7-Zip archive; extract the network from it"},
		{"\x89HDF", "", "an HDF5 file; load it with h5py, and save the matrix with scipy.sparse.save_npz or the edges as CSV"},
		{"PAR1\x15", "", "a Parquet file; convert it with pandas.read_parquet(FILE).to_csv('edges.csv')"},
		{"ARROW1", "", "an Arrow or Feather file; convert it with pandas.read_feather(FILE).to_csv('edges.csv')"},
		{"Rar!\x1a", "", "a RAR archive; extract the network from it"},
		{"SQLite format 3\x00", "", "an SQLite database; export the edges as CSV"},
		{"RDX", "\nX\n\x00", "an R data file; export the edges with write.csv"},
		{"X\n\x00\x00", "", "an R data file; export the edges with write.csv"},
		{"\x80\x04\x95", "", "a Python pickle; export the edges as CSV"},
		{"\x80\x05\x95", "", "a Python pickle; export the edges as CSV"},
		{"%PDF-", "", "a PDF document, not a network"},
		{"\x89PNG", "", picture},
		{"\xff\xd8\xff", "", picture},
		{"GIF87a", "", picture},
		{"GIF89a", "", picture},
	} {
		if bytes.HasPrefix(head, []byte(f.magic)) && bytes.Contains(head, []byte(f.inside)) {
			return Errorf(ErrUnsupported, "this is %s", f.cause)
		}
	}
	return nil
}

// isBinary reports whether head has too many control characters to be text.
func isBinary(head []byte) bool {
	controls := 0
	for _, b := range head {
		if b < '\t' || b > '\r' && b < 0x1a {
			controls++
		}
	}
	return controls > 2+len(head)/50
}
