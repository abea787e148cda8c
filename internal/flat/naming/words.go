package naming

import "strings"

// Words numbers texts in order of appearance. The zero value has none.
type Words struct {
	List  []string
	codes map[string]int32
}

// Code returns the place of a word in the List, and adds the word if it is new.
func (w *Words) Code(word string) int32 {
	code, known := w.codes[word]
	if !known {
		if w.codes == nil {
			w.codes = map[string]int32{}
		}
		word = strings.Clone(word) // so that a file's text can be freed
		code = int32(len(w.List))
		w.codes[word] = code
		w.List = append(w.List, word)
	}
	return code
}
