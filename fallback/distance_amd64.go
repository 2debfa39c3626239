//go:build !purego

package fallback

var (
	distanceAVX2 = distanceRoutines{
		step:    8,
		sqDists: variants[sqDistsFunc]{sqDists1AVX2, sqDists4AVX2},
		nearest: variants[nearestFunc]{nearest1AVX2, nearest4AVX2},
		group:   16,
		screen:  screenAVX2,
		sift:    siftAVX2,
		tally:   tally,
	}
	distanceAVX512 = distanceRoutines{
		step:    32,
		sqDists: variants[sqDistsFunc]{sqDists1AVX512, sqDists4AVX512},
		nearest: variants[nearestFunc]{nearest1AVX512, nearest4AVX512},
		group:   32,
		screen:  screenAVX512,
		sift:    siftAVX512,
		tally:   tally,
	}
)
