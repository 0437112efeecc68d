package settings

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/secret"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

const maxFileBytes = 16 << 20

// file is what one reading of a file gave.
type file struct {
	content string
	failure string
	// isPipe marks what cannot be read twice, such as a shell's <(command).
	isPipe bool
}

// files are keyed by the name of the setting.
type files map[string]file

// readFiles opens each file by its path, so a link that was swapped leads to the new content.
func (src *source) readFiles(earlier files) files {
	content := files{}
	for _, d := range declarations {
		if earlier[d.name].isPipe {
			content[d.name] = earlier[d.name]
		} else if src.given.has(d.fileVariable()) {
			content[d.name] = readFile(src.given.path(d))
		}
	}
	return content
}

func readFile(path string) file {
	f, err := os.Open(path)
	if err != nil {
		return unreadable(err)
	}
	defer f.Close()
	raw, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	if err != nil {
		return unreadable(err)
	}
	if len(raw) > maxFileBytes {
		return file{failure: fmt.Sprintf("the file is larger than %s; check that it is the right one", Bytes(maxFileBytes))}
	}
	info, err := f.Stat()
	if err != nil {
		return unreadable(err)
	}
	return file{content: string(raw), isPipe: !info.Mode().IsRegular()}
}

// unreadable leaves the path out of the message: [source.describe] decides whether it may be shown.
func unreadable(err error) file {
	if withPath := new(fs.PathError); errors.As(err, &withPath) {
		err = withPath.Err
	}
	return file{failure: fmt.Sprintf("cannot read the file: %v; give the path of a file that this user may read", err)}
}

// describe names the variable that gave a setting, and its file unless that may be a secret put in the wrong variable.
func (src *source) describe(d declaration) string {
	if !src.given.has(d.fileVariable()) {
		return d.name
	}
	path := src.given.path(d)
	_, err := os.Lstat(path)
	looksLikePath := err == nil || filepath.IsAbs(path) || strings.HasPrefix(path, "./") || strings.HasPrefix(path, "../")
	if strings.Contains(path, "-----BEGIN") || d.isSecret && !looksLikePath {
		return d.fileVariable()
	}
	return fmt.Sprintf("%s %q", d.fileVariable(), path)
}

// fileFormat is the type of a list whose file may be more than its items, one a line.
type fileFormat interface {
	itemsOfFile(text string) ([]string, error)
}

var _, _, _ fileFormat = numberTable{}, networks{}, saslExtensions{}

func (f file) read(d declaration) (value, error) {
	text, err := f.decode(d)
	if err != nil {
		return value{}, err
	}
	items := lines(text)
	format, hasFormat := reflect.TypeAssert[fileFormat](reflect.Zero(d.field.Type))
	switch {
	case len(items) == 0:
	case d.holdsSecrets():
		return secretValue(d, text, secret.Setting.ReadFile)
	case d.isPEM:
		items = lines(mendPEM(text))
	case hasFormat:
		items, err = format.itemsOfFile(text)
	default:
		items = listItems(items)
	}
	if err == nil && len(items) == 0 {
		err = errors.New("the file is empty; fill it or remove the setting")
	}
	if err != nil {
		return value{}, err
	}
	text, err = joinItems(d, items)
	return value{text: text}, err
}

func (f file) decode(d declaration) (string, error) {
	switch {
	case f.failure != "":
		return "", errors.New(f.failure)
	case strings.HasPrefix(f.content, "PK\x03\x04"), strings.HasPrefix(f.content, "\xd0\xcf\x11\xe0"):
		return "", errors.New("the file is a workbook, a document or an archive; save it as CSV or plain text")
	case d.isPEM:
		if err := checkNotAKeyStore(f.content); err != nil {
			return "", err
		}
	}
	decoded, err := textfile.Decode([]byte(f.content))
	return string(decoded), err
}

func isComment(line string) bool { return strings.HasPrefix(line, "#") }

// lines gives the trimmed lines that are not blank.
func lines(text string) (all []string) {
	for _, line := range textfile.Lines(text) {
		all = append(all, line.Text)
	}
	return all
}
