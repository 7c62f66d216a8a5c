package config

import (
	"fmt"
	"strconv"
	"strings"
)

// maxListed is the most numbers in a list. Each frame is compared with them all.
const maxListed = 64

// integers is a field for a list of whole numbers from zero to high.
func integers(at *[]int, high int) field {
	return variable[[]int]{at, func(v value) (numbers []int, err error) {
		list, ok := v.([]value)
		for _, item := range list {
			n, whole := item.(int64)
			ok = ok && whole && n >= 0 && n <= int64(high)
			numbers = append(numbers, int(n))
		}
		if !ok || len(list) > maxListed {
			return nil, fmt.Errorf("give a list in square brackets, or [] for none, of at most %d whole numbers from 0 to %d", maxListed, high)
		}
		return numbers, nil
	}, func(numbers []int) string { return strings.ReplaceAll(fmt.Sprint(numbers), " ", ", ") }, guessIntegers}
}

// guessIntegers reads numbers that lack their brackets or commas, or have quotes.
func guessIntegers(typed string) []value {
	var list []value
	for _, word := range strings.FieldsFunc(typed, func(r rune) bool { return strings.ContainsRune(`[](),; "'`, r) }) {
		n, err := strconv.ParseInt(word, 10, 64)
		if err != nil {
			return nil
		}
		list = append(list, n)
	}
	return []value{list}
}
