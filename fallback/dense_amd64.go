//go:build !purego

package fallback

var (
	denseAVX2 = denseRoutines{
		combine:  [...]combineFunc{combine1AVX2, combine2AVX2, combine3AVX2, combine4AVX2, combine5AVX2, combine6AVX2},
		gram:     [...]gramFunc{gram1AVX2, gram2AVX2, gram3AVX2, gram4AVX2},
		tile:     []tileFunc{tile1AVX2, tile2AVX2, tile3AVX2, tile4AVX2},
		forward:  []substituteFunc{forward1AVX2, forward2AVX2, forward3AVX2, forward4AVX2},
		backward: []substituteFunc{backward1AVX2, backward2AVX2, backward3AVX2, backward4AVX2},
		unzip:    [...]unzipFunc{unzip2, unzip4, unzip8},
	}
	denseAVX512 = denseRoutines{
		combine:  [...]combineFunc{combine1AVX512, combine2AVX512, combine3AVX512, combine4AVX512, combine5AVX512, combine6AVX512},
		gram:     [...]gramFunc{gram1AVX512, gram2AVX512, gram3AVX512, gram4AVX512},
		tile:     []tileFunc{tile1AVX512, tile2AVX512, tile3AVX512, tile4AVX512, tile5AVX512, tile6AVX512, tile7AVX512, tile8AVX512},
		forward:  []substituteFunc{forward1AVX512, forward2AVX512, forward3AVX512, forward4AVX512, forward5AVX512, forward6AVX512, forward7AVX512, forward8AVX512},
		backward: []substituteFunc{backward1AVX512, backward2AVX512, backward3AVX512, backward4AVX512, backward5AVX512, backward6AVX512, backward7AVX512, backward8AVX512},
		unzip:    [...]unzipFunc{unzip2, unzip4, unzip8},
	}
)
