package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/inspector"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/secret"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/textfile"
)

// Nothing slows down guesses, so a token must be too long for them.
const shortestToken, longestToken = 16, 1024

// accessFlags say who may see the page, in inspect and in dev.
type accessFlags struct {
	tokenFile string
	hosts     []string
}

func (f *accessFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.tokenFile, "token-file", "", "`file` with the token that the page asks for, even on loopback")
	cmd.Flags().StringSliceVar(&f.hosts, "allow-host", nil, "host `name` that the page may be opened by, with a token; may be repeated")
}

// access makes up a token if none is given and other machines may reach the page, as a host's name implies.
func (f accessFlags) access(listen string) (access inspector.Access, isNewToken bool, err error) {
	for _, name := range f.hosts {
		if name == "" || strings.ContainsAny(name, ":/*@ ") {
			return access, false, usagef("--allow-host %q is not a host's name; write one such as inspect.example.com, with no scheme, port or wildcard", name)
		}
	}
	access.Hosts = f.hosts
	if host, _, _ := net.SplitHostPort(listen); host != "" {
		access.Hosts = append([]string{host}, f.hosts...)
	}
	switch {
	case f.tokenFile != "":
		if access.Token, err = readToken(f.tokenFile); err != nil {
			return access, false, fmt.Errorf("--token-file: %w", err)
		}
	case !isLoopback(listen) || len(f.hosts) > 0:
		access.Token, isNewToken = rand.Text(), true
	}
	return access, isNewToken, nil
}

// readToken names neither the content nor the path, which may be a token given by mistake.
func readToken(path string) (string, error) {
	raw, err := readStart(path, 8*longestToken)
	if withPath, ok := errors.AsType[*fs.PathError](err); ok {
		return "", fmt.Errorf("cannot read the file: %w", withPath.Err)
	}
	if err == nil {
		raw, err = textfile.Decode(raw)
	}
	token := strings.TrimSpace(string(raw))
	whyMissing := secret.WhyMissing(token)
	switch {
	case err != nil:
		return "", err
	case token != "" && whyMissing != "":
		return "", fmt.Errorf("the file's text %s; save the token itself", whyMissing)
	case strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '\'' }):
		return "", errors.New("the file must hold the token alone: one line of ASCII, with no spaces, quotes or comments")
	case strings.Contains(strings.TrimRight(token, "="), "="):
		return "", errors.New("the file seems to hold NAME=value; save the token alone")
	case len(token) < shortestToken || len(token) > longestToken:
		return "", fmt.Errorf("a token has %d to %d characters; `openssl rand -hex 16` makes one", shortestToken, longestToken)
	}
	return token, nil
}

func readStart(path string, most int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, most))
}
