package settings

import (
	"errors"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"
)

// serviceURL is where a side service answers. Its URL is nil if it is not set.
type serviceURL struct{ URL *url.URL }

// UnmarshalText never shows the text, which may hold a password or a key.
func (s *serviceURL) UnmarshalText(text []byte) error {
	u, err := url.Parse(string(text))
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || !isHost(u.Hostname()) || !isPortOrNone(u.Port()) || strings.ContainsAny(u.Path, ", ") {
		return errors.New("it is not a URL; write one such as https://example.com/path")
	}
	if u.User != nil {
		return errors.New("the URL holds a login; give that in the settings for it")
	}
	s.URL = u
	return nil
}

func isPortOrNone(digits string) bool {
	port, err := strconv.ParseUint(digits, 10, 16)
	return digits == "" || err == nil && port != 0
}

// IsExposed reports whether what is sent there crosses a network unencrypted.
func (s *serviceURL) IsExposed() bool {
	if s.URL == nil || s.URL.Scheme == "https" {
		return false
	}
	ip, _ := netip.ParseAddr(s.URL.Hostname()) // the zero address is not loopback
	return !ip.IsLoopback() && !strings.EqualFold(s.URL.Hostname(), "localhost")
}

// pathPrefix starts with a slash and does not end with one, or is empty.
type pathPrefix string

var plainPath = regexp.MustCompile(`^(/[\w~-][\w.~-]*)*$`)

func (p *pathPrefix) UnmarshalText(text []byte) error {
	path := strings.TrimSuffix("/"+strings.Trim(string(text), "/"), "/")
	if !plainPath.MatchString(path) {
		return errors.New("it is not a path; write one such as /wa, with only letters, digits, '-', '_', '.' and '~' between its slashes")
	}
	*p = pathPrefix(path)
	return nil
}
