package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	folder, broken := t.TempDir(), errors.New("broken")
	path := filepath.Join(folder, "file")
	for _, step := range []struct {
		text, want string
		failure    error
	}{{"good", "good", nil}, {"half", "good", broken}, {"new", "new", nil}} {
		err := Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, step.text)
			return errors.Join(err, step.failure)
		})
		got, _ := os.ReadFile(path)
		if listing, _ := os.ReadDir(folder); !errors.Is(err, step.failure) || string(got) != step.want || len(listing) != 1 {
			t.Errorf("after %q: %q among %d files, and %v", step.text, got, len(listing), err)
		}
	}
}
