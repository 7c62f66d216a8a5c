package world

import (
	"hash/fnv"
	"math/rand/v2"
)

// Rand returns the random numbers for one purpose, such as the fixes of one
// vehicle. Each purpose has its own stream, so that a change to one part of a run
// leaves the draws of the others as they were.
func Rand(seed uint64, purpose string, serial uint64) *rand.Rand {
	name := fnv.New64a()
	name.Write([]byte(purpose))
	return rand.New(rand.NewPCG(Mix64(seed)^name.Sum64(), Mix64(serial)))
}

// Mix64 maps each number to one that looks random: SplitMix64's output function.
func Mix64(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
